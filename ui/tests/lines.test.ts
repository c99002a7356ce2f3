import { expect, test } from "vitest";
import { edited, lines } from "../src/lib/lines";

test("a challenge keeps the line ends that it came with", () => {
  const cases: [string, string, string | null, string][] = [
    ["", "a\nb\nc\n", "a\r\nb\nc\r", "a\r\nb\nc\r"],
    ["a\r\nb", "a\nb", "a\nb", "a\nb"],
    ["a\r\nb\nc", "a\nb\nc!", null, "a\r\nb\nc!"],
    ["a\r\nb", "a\nb\n", null, "a\r\nb\r\n"],
    ["a\r\nb\r\n", "a\nb", null, "a\r\nb"],
    ["x", "xa\nb", "a\r\nb", "xa\r\nb"],
    ["😀\r\n😀", "😀\n😁", null, "😀\r\n😁"],
    ["a\r\nb", "", null, ""],
  ];
  for (const [exact, value, pasted, expected] of cases) expect(edited(exact, value, pasted)).toBe(expected);
});

test("each line end is named", () => {
  expect(lines("a\r\nb\n").map(({ end }) => end)).toEqual(["CR LF", "LF", null]);
});
