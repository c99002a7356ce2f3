import { expect, test } from "vitest";
import { Verification } from "../src/verify/verification.svelte";
import { last, problem, shell } from "./shell";

async function drop(check: Verification, checklists: string[], files: string[]): Promise<void> {
  void check.add([...checklists, ...files]);
  await last("sort_dropped").reply({ checklists, files });
}

async function passed(): Promise<Verification> {
  const check = new Verification();
  await drop(check, ["/a.sig"], ["/a.pdf"]);
  await last("verify").reply("valid");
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
  expect(check.report).toBe("valid");
  await drop(check, [], ["/b.pdf", "/a.pdf"]);
  expect(check.report).toBeNull();
  expect(last("verify").request).toMatchObject({ files: ["/a.pdf", "/b.pdf"] });
});

test("another checklist takes neither the files nor the question of the last", async () => {
  const check = await passed();
  void check.change({ require: "192.0.2.0/24", practice: true, quick: true });
  await drop(check, ["/b.sig"], []);
  const fresh = { checklist: "/b.sig", files: [], require: null, practice: false, quick: true };
  expect(last("verify").request).toMatchObject(fresh);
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
  await last("verify").reply("invalid");
  await early.reply("valid");
  expect(check.report).toBe("invalid");
});

test.each([
  ["unknown", { checklist: "/a.sig", files: ["/a.pdf", "/more.zip"] }],
  ["checklist", { checklist: "/more.zip", files: [] }],
])("a zip of the type %s is a file or a new case", async (type, request) => {
  await drop(await passed(), ["/more.zip"], []);
  await last("inspect").reply({ type });
  expect(last("verify").request).toMatchObject(request);
});

test("switching among dropped checklists keeps the files, and not leave to practise", async () => {
  const check = new Verification();
  await drop(check, ["/a.sig", "/b.sig"], ["/a.pdf"]);
  void check.change({ practice: true });
  void check.switchTo("/b.sig");
  expect(last("verify").request).toMatchObject({ checklist: "/b.sig", files: ["/a.pdf"], practice: false });
  expect(check.others).toEqual(["/a.sig"]);
});
