import { expect, test } from "vitest";
import type { ListedRoa } from "../src/lib/generated";
import { spanOf } from "../src/lib/prefix";
import { matching, rowsOf } from "../src/routes/rows";

const PREFIXES = ["2001:db8::/32", "10.10.0.0/16", "10.2.0.0/24", "10.2.0.0/16", "::/0"];
const roas = PREFIXES.map((prefix) => ({ prefix, asn: 64496, max_length: 24, state: "published" }) as ListedRoa);
const found = (search: string): string[] => matching(rowsOf(roas, null, undefined), search).map((row) => row.prefix);

test("rows are in the order of addresses, a covering prefix first", () => {
  expect(found("")).toEqual(["10.2.0.0/16", "10.2.0.0/24", "10.10.0.0/16", "::/0", "2001:db8::/32"]);
});

test("an address finds what covers it, in its own family", () => {
  expect(found("10.2.1.1")).toEqual(["10.2.0.0/16"]);
  expect(found("0.0.0.0/0")).toHaveLength(3);
  expect(found("2001:DB8:0:0:0:0:0:1")).toEqual(["::/0", "2001:db8::/32"]);
});

test("what is not a prefix is text", () => {
  for (const text of ["10.2", "10.0.0.0/33", "1::2::3", "1:2:3", "::g", ""]) expect(spanOf(text)).toBeNull();
  expect(found("10.1")).toEqual(["10.10.0.0/16"]);
});
