import { expect, test } from "vitest";
import type { EditText, RouteOutcome, Suggestion } from "../src/lib/generated";
import { carriedOut, Staging } from "../src/routes/staging.svelte";
import { last, problem, shell } from "./shell";

const ROA = { asn: "AS64496", prefix: "192.0.2.0/24", max_length: "" };

async function staged(ca: string, ...edits: Partial<EditText>[]): Promise<Staging> {
  const staging = Staging.of(ca);
  for (const [index, edit] of edits.entries()) {
    void staging.stage(edit);
    await last("route_change").reply({ fingerprint: `preview ${index + 1}` });
  }
  return staging;
}

test("edits are sent apart and in order, and what is published is what was previewed", async () => {
  const staging = await staged("order", { add: [ROA] }, { remove: [ROA] });
  const previewed = last("route_change").request as object;
  const edits = [
    { add: [ROA], remove: [] },
    { add: [], remove: [ROA] },
  ];
  expect(previewed).toMatchObject({ ca: "order", dry_run: true, edits });
  const report = staging.publish();
  expect(last("route_change").request).toEqual({ ...previewed, previewed: "preview 2", dry_run: false });
  await last("route_change").reply("published");
  expect([await report, staging.edits, staging.preview]).toEqual(["published", [], null]);
});

test("an edit that is refused is not staged, and the others stay", async () => {
  const staging = await staged("refusal", { add: [ROA] });
  const isStaged = staging.stage({ remove_aspas: ["1"] });
  await last("route_change").fail(problem("route.absent"));
  expect([await isStaged, staging.edits.length, staging.preview?.fingerprint]).toEqual([false, 1, "preview 1"]);
});

test("a publish that fails loses no edit", async () => {
  const staging = await staged("failure", { add: [ROA] });
  void staging.publish();
  await last("route_change").fail(problem("state.disk-full"));
  expect([staging.edits.length, staging.task.problem?.code]).toEqual([1, "state.disk-full"]);
});

test("undo previews what is left, and the last one discards", async () => {
  const staging = await staged("undo", { add: [ROA] }, { remove_aspas: ["1"] });
  void staging.undo();
  await last("route_change").reply("without the second");
  expect([staging.edits.map(({ add }) => add), staging.preview]).toEqual([[[ROA]], "without the second"]);
  await staging.undo();
  expect([staging.edits, staging.preview, shell.calls.length]).toEqual([[], null, 3]);
});

test("a preview that comes after a discard brings nothing back", async () => {
  const staging = await staged("late", { add: [ROA] });
  void staging.stage({ remove: [ROA] });
  staging.discard();
  await last("route_change").reply("too late");
  expect([staging.edits, staging.preview]).toEqual([[], null]);
});

test("renewing never overtakes a publish", async () => {
  const staging = await staged("renew", { add: [ROA] });
  void staging.publish();
  expect([await staging.renew(), shell.cancelled, shell.calls.length]).toEqual([false, [], 2]);
});

test("each CA keeps its own", async () => {
  const staging = await staged("one", { add: [ROA] });
  expect(Staging.of("other").edits).toEqual([]);
  expect(Staging.of("one")).toBe(staging);
});

test("a suggestion replaces nothing unnamed, and counts as staged only while the preview has all of it", () => {
  const roa = (max_length: number): Suggestion["add"] => [{ ...ROA, max_length }];
  const suggestion: Suggestion = { kind: "replace", add: roa(24), remove: roa(26), reason: "" };
  void Staging.of("suggestion").suggest([suggestion]);
  const edit = { add: [{ ...ROA, max_length: "24" }], remove: [{ ...ROA, max_length: "26" }], keep_others: true };
  expect(last("route_change").request).toMatchObject({ edits: [edit] });

  const payload = (max_length: number): object[] => [{ asn: 64496, prefix: ROA.prefix, max_length }];
  const change = (added: number): RouteOutcome => ({ added: payload(added), removed: payload(26) }) as RouteOutcome;
  expect([change(24), change(25), null].map((it) => carriedOut(it)(suggestion))).toEqual([true, false, false]);
});

test("a preview that has shifted since it was shown is told from one that has not", async () => {
  const outcome = (removed: object[], harm: object): object => ({
    fingerprint: removed.length,
    bgp: { harms: [{ ...ROA, ...harm }] },
  });
  for (const [now, isAsShown] of [
    [outcome([], { becomes: "not-found", peers: 2 }), true],
    [outcome([ROA], { becomes: "not-found", peers: 1 }), false],
    [outcome([], { becomes: "invalid-origin", peers: 1 }), false],
  ] as const) {
    const staging = Staging.of("shifted");
    void staging.stage({ remove: [ROA] });
    await last("route_change").reply(outcome([], { becomes: "not-found", peers: 1 }));
    const answer = staging.isAsShown();
    await last("route_change").reply(now);
    expect([await answer, staging.hasShifted, staging.preview]).toEqual([isAsShown, !isAsShown, now]);
  }
});
