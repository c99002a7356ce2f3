// The only module that talks to the shell.

import { Channel, invoke } from "@tauri-apps/api/core";
import type { Action, Dialog, Notice, Problem, Reply, Response } from "./generated";

export type Name = Action["action"];
export type Request<N extends Name> = Extract<Action, { action: N }>["request"];
export type Report<N extends Name> = { [One in Reply as One["action"]]: One["report"] }[N];

export async function run<N extends Name>(job: number, action: N, request: Request<N>): Promise<Report<N>> {
  return (await invoke<{ report: Report<N> }>("run", { job, action: { action, request } })).report;
}

export function cancel(job: number): void {
  void invoke("cancel", { job });
}

export function answer(job: number, said: Response): void {
  void invoke("answer", { job, said });
}

/** Whether quitting would lose edits. With `quit` the user has agreed to that. */
export function hold(edits: boolean, quit = false): void {
  void invoke("hold", { edits, quit });
}

export function zoom(factor: number): void {
  void invoke("zoom", { factor });
}

export function subscribe(listener: (notice: Notice) => void): void {
  void invoke("subscribe", { channel: new Channel(listener) });
}

let isPicking = false;

/** The system's dialogs are not modal everywhere, and a second one would hide behind the first. */
async function pick(dialog: Dialog): Promise<string[]> {
  if (isPicking) return [];
  isPicking = true;
  return invoke<string[]>("pick", { dialog }).finally(() => (isPicking = false));
}

export function pickFiles(title: string): Promise<string[]> {
  return pick({ kind: "files", title });
}

export async function pickOne(kind: "file" | "folder" | "save-folder", title: string): Promise<string | null> {
  return (await pick({ kind, title }))[0] ?? null;
}

export async function pickTarget(title: string, name: string): Promise<string | null> {
  return (await pick({ kind: "save", title, name }))[0] ?? null;
}

/** The shell rejects with a problem, but Tauri itself with a string. */
export function asProblem(error: unknown): Problem {
  if (typeof error === "object" && error !== null && "remedy" in error) return error as Problem;
  return { code: "internal", message: String(error), rule: null, remedy: "Try again, and please report it as a bug." };
}
