// Parts of requests that several screens share.

import type { Restoration, SourceOptions, SyncRequest } from "./generated";

/** A document as a file, or else as pasted text. */
export interface Document {
  file: string | null;
  text: string;
}

export const PLAIN_SYNC: SyncRequest = {
  name: null,
  dry_run: false,
  routine: false,
  withdraw: [],
  withdraw_unknown: false,
  revoke_keys: [],
  take_over: false,
  force: false,
};

/** Only looks into the backup. */
export function restoration(file: string): Restoration {
  return { file, passphrase_file: null, replace: false, stop_other: false, forgotten: false, dry_run: true };
}

export const USUAL_SOURCE: SourceOptions = { tals: [], mirror: null, offline: false, at: null };

/** What departs from the usual, since it changes what a result means. */
export function departures({ tals, mirror, offline, at }: SourceOptions): string[] {
  const all = [offline && "Offline", at && `At ${at}`, mirror && "From a mirror", tals.length > 0 && "Other anchors"];
  return all.filter((departure) => typeof departure === "string");
}
