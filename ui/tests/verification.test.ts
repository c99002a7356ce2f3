import { expect, test } from "vitest";
import { Verification } from "../src/verify/verification.svelte";
import { last, problem, shell } from "./shell";

async function drop(check: Verification, checklists: string[], files: string[]): Promise<void> {
  void check.add([...checklists, ...files]);
  await last("sort_dropped").reply({ checklists, files });
}

const report = (verdict: string): object => ({ verdict, files: [], checks: {} });

async function passed(): Promise<Verification> {
  const check = new Verification();
  await drop(check, ["/a.sig"], ["/a.pdf"]);
  await last("verify").reply(report("valid"));
  return check;
}

test("files wait for their checklist, in any order", async () => {
  const check = new Verification();
  await drop(check, [], ["/a.pdf"]);
  expect(shell.calls).toHaveLength(1);
  await drop(check, ["/a.sig"], []);
  expect(last("verify").request).toMatchObject({ checklist: "/a.sig", files: ["/a.pdf"] });
});

test("a verdict does not stand while another file is being added", async () => {
  const check = await passed();
  expect(check.report?.verdict).toBe("valid");
  await drop(check, [], ["/b.pdf", "/a.pdf"]);
  expect(check.report).toBeNull();
  expect(last("verify").request).toMatchObject({ files: ["/a.pdf", "/b.pdf"] });
});

test("another checklist takes neither the files, the question nor the options of the last", async () => {
  const check = await passed();
  check.typed.require = "192.0.2.0/24";
  void check.change({ practice: true, quick: true, source: { ...check.request.source, at: "2026-01-01T00:00:00Z" } });
  await last("verify").reply(report("valid"));
  await drop(check, ["/b.sig"], []);
  await last("adds_up").reply(false);
  const fresh = { checklist: "/b.sig", files: [], require: null, practice: false, quick: false, source: { at: null } };
  expect(last("verify").request).toMatchObject(fresh);
});

test("a checklist of the same files for other resources joins the case", async () => {
  const check = await passed();
  await drop(check, ["/b.sig"], []);
  await last("adds_up").reply(true);
  expect(last("verify").request).toMatchObject({ checklist: "/a.sig", files: ["/a.pdf", "/b.sig"] });
});

test("a new case starts with the reviewer's own name, and nothing else", async () => {
  const check = new Verification(() => ({ party: "Example Transit" }));
  await drop(check, ["/a.sig"], []);
  Object.assign(check.typed, { require: "192.0.2.0/24", party: "Another" });
  expect(check.isUnasked).toBe(true);
  check.clear();
  expect(check.typed).toEqual({ require: "", origin: "", party: "Example Transit" });
});

test.each(["state.damaged", "cancelled"])("a check that ends with %s leaves no verdict", async (code) => {
  const check = await passed();
  void check.change({ require: "192.0.2.0/24" });
  await last("verify").fail(problem(code));
  expect(check.report).toBeNull();
});

test("the answer to an earlier question is never shown", async () => {
  const check = await passed();
  void check.change({ require: "192.0.2.0/24" });
  const early = last("verify");
  void check.change({ require: "192.0.3.0/24" });
  await last("verify").reply(report("invalid"));
  await early.reply(report("valid"));
  expect(check.report?.verdict).toBe("invalid");
});

test.each([
  [false, { checklist: "/a.sig", files: ["/a.pdf", "/more.zip"] }],
  [true, { checklist: "/more.zip", files: [] }],
])("a zip is a new case if it holds a checklist (%s), and else a file", async (holds, request) => {
  await drop(await passed(), ["/more.zip"], []);
  await last("holds_checklist").reply(holds);
  if (holds) await last("adds_up").reply(false);
  expect(last("verify").request).toMatchObject(request);
});

test("switching among dropped checklists keeps the files, and not leave to practise", async () => {
  const check = new Verification();
  await drop(check, ["/a.sig", "/b.sig"], ["/a.pdf"]);
  await last("adds_up").reply(false);
  void check.change({ practice: true });
  void check.switchTo("/b.sig");
  expect(last("verify").request).toMatchObject({ checklist: "/b.sig", files: ["/a.pdf"], practice: false });
  expect(check.others).toEqual(["/a.sig"]);
});
