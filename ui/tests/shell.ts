// Stands in for the shell: each action waits until the test answers it.

import { beforeEach, vi } from "vitest";
import type { Problem } from "../src/lib/generated";

export interface Call {
  job: number;
  action: string;
  request: unknown;
  reply: (report: unknown) => Promise<void>;
  fail: (error: Problem | string) => Promise<void>;
}

export const shell = { calls: [] as Call[], cancelled: [] as number[], passphrases: [] as string[] };

beforeEach(() => {
  Object.assign(shell, { calls: [], cancelled: [], passphrases: [] });
});

function settled(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}

interface Arguments {
  job: number;
  action: { action: string; request: unknown };
  said: { passphrase: string };
}

vi.mock("@tauri-apps/api/core", () => ({
  invoke: (command: string, { job, action, said }: Arguments) =>
    new Promise((resolve, reject) => {
      if (command === "cancel") shell.cancelled.push(job);
      if (command === "answer") shell.passphrases.push(said.passphrase);
      if (command !== "run") return;
      const reply = (report: unknown): Promise<void> => (resolve({ report }), settled());
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- the shell rejects with plain data
      shell.calls.push({ job, ...action, reply, fail: (error) => (reject(error), settled()) });
    }),
}));

/** The latest, which must be for `action`. */
export function last(action: string): Call {
  const call = shell.calls.at(-1);
  if (call?.action !== action) throw new Error(`The last action is ${call?.action ?? "none"}, not ${action}.`);
  return call;
}

export function problem(code: string): Problem {
  return { code, message: `It is ${code}.`, rule: null, remedy: "Its own remedy." };
}
