import { expect, test } from "vitest";
import { REMEDIES } from "../src/lib/generated";
import { buttonFor, remedy, WORDING } from "../src/lib/remedies";
import { problem } from "./shell";

test("every remedy that the window words is asked for by a listed fault", () => {
  const asked = new Set<string | undefined>(Object.values(REMEDIES));
  expect(Object.keys(WORDING).filter((name) => !asked.has(name))).toEqual([]);
});

test("the window's words name no flag and no command", () => {
  expect(Object.keys(REMEDIES).filter((code) => /--|`holdmark/.test(remedy(problem(code))))).toEqual([]);
});

test("a remedy is reworded, or made a button, only where its fault asks for that", () => {
  const shown = (code: string): unknown[] => [remedy(problem(code)), buttonFor(problem(code))?.label];
  expect(shown("cache.missing")).toEqual(["Turn off “Work offline” and check again.", "Check online"]);
  expect(shown("clock.wrong")).toEqual(["Its own remedy.", "Check again"]);
  expect(shown("schedule.failed")).toEqual(["Its own remedy.", "Turn on again"]);
  expect(remedy(problem("fetch.local-address"))).toMatch(/under Settings.*“fake IP”/);
  for (const code of ["of.a-later-release", "constructor"]) expect(shown(code)).toEqual(["Its own remedy.", undefined]);
});
