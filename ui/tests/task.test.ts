import { expect, test } from "vitest";
import { running, Task } from "../src/lib/task.svelte";
import { last, problem, shell } from "./shell";

test("a task is busy until its report comes", async () => {
  const task = new Task();
  const report = task.run("ca_list", null);
  expect([task.busy, running.get(last("ca_list").job)]).toEqual([true, task]);
  await last("ca_list").reply("the list");
  expect([await report, task.busy, running.has(last("ca_list").job)]).toEqual(["the list", false, false]);
});

test("an overtaken action is cancelled, and neither its report nor its failure is shown", async () => {
  for (const ending of ["reply", "fail"] as const) {
    const task = new Task();
    const [first, early] = [task.run("ca_list", null), last("ca_list")];
    const second = task.run("anchor_list", null);
    expect(await first).toBeUndefined();
    expect(shell.cancelled.at(-1)).toBe(early.job);
    await early[ending](problem("state.damaged"));
    expect([task.busy, task.problem]).toEqual([true, null]);
    await last("anchor_list").reply("anchors");
    expect(await second).toBe("anchors");
  }
});

test("a failure is kept until the next action, but a cancel is none", async () => {
  const task = new Task();
  void task.run("ca_list", null);
  await last("ca_list").fail(problem("state.damaged"));
  expect(task.problem?.code).toBe("state.damaged");
  void task.run("ca_list", null);
  task.cancel();
  await last("ca_list").fail(problem("cancelled"));
  expect([task.problem, task.busy]).toEqual([null, false]);
});

test("work that was past stopping still gives its report", async () => {
  const task = new Task();
  const report = task.run("ca_list", null);
  task.cancel();
  await last("ca_list").reply("done anyway");
  expect(await report).toBe("done anyway");
});

test("a failure of Tauri itself becomes a problem", async () => {
  const task = new Task();
  void task.run("ca_list", null);
  await last("ca_list").fail("missing field");
  expect(task.problem).toMatchObject({ code: "internal", message: "missing field" });
});

test.each(["passphrase.wrong", "backup.wrong-passphrase", "key.wrong-passphrase"])(
  "%s asks again only if the passphrase was typed here",
  async (code) => {
    const task = new Task();
    void task.run("ca_list", null);
    task.answer("a slip");
    await last("ca_list").fail(problem(code));
    expect([shell.calls.length, shell.passphrases, task.refusal]).toEqual([2, ["a slip"], `It is ${code}.`]);
    await last("ca_list").fail(problem(code));
    expect([shell.calls.length, task.problem?.code]).toEqual([2, code]);
  },
);
