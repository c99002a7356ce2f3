// The window's words for what a remedy asks for. A problem's own remedy is worded for the command line.

import { REMEDIES, type Problem, type Remedy } from "./generated";

export interface FixButton {
  /** The screen that shows the problem carries it out. */
  fix: Remedy;
  /** It ends in an ellipsis if a dialog follows. */
  label: string;
}

/** Without `words`, the problem's own are as good here. */
export const WORDING: Record<Remedy, { words?: string; button?: string }> = {
  "accept-harm": { words: "Look at the change again." },
  acknowledge: {
    words: "Check the routes, and revoke again what was revoked on another computer. This stays until you clear it.",
    button: "Clear it…",
  },
  "add-anchor": { words: "Add one under Settings." },
  "add-files": { words: "Add the signed files, or type the challenge.", button: "Add files…" },
  "add-its-anchor": { words: "Add its trust anchor under Settings." },
  "add-letter-roas": { words: "Add the ROAs that it needs, before the provider announces." },
  "add-root-certificate": {
    words:
      "If a proxy or a firewall inspects TLS, or the server has a private root, add that root certificate under Settings. Otherwise tell the server's operator.",
  },
  "allow-local": {
    words:
      "If this is a server of your own, allow local addresses under Settings. If a VPN client answers every name with such an address, switch off its “fake IP” mode, or set HTTPS_PROXY and RSYNC_PROXY to its proxy.",
  },
  "ask-the-same": { button: "Ask the same" },
  "await-sync": { words: "A later sync revokes it. A roll for a stolen key does not wait." },
  "await-watch": { words: "Leave Holdmark open while you are online, or turn on the schedule." },
  "back-up": { words: "Make a backup, and keep the file elsewhere." },
  "bring-roas": { words: "Bring them along first: once the CA is made, copy or import them under Routes." },
  "check-again": { button: "Check again" },
  "check-as-practice": {
    words: "Ask the sender to sign with their real CA, unless it is an exercise of your own.",
    button: "Check as practice",
  },
  "check-ca": { words: "Check it as validators would. If that keeps failing, tell the repository's operator." },
  "check-fully": { words: "The full check also reads the registry's other files.", button: "Do the full check" },
  "check-nameless": { words: "Check it without its name." },
  "check-online": { words: "Turn off “Work offline” and check again.", button: "Check online" },
  "check-online-for-revocation": {
    words: "Turn off “Work offline” to learn whether it has been revoked since.",
    button: "Check online",
  },
  "check-online-in-full": { words: "Turn off “Work offline” for the full check." },
  "check-reviews": { words: "Choose “Check all” under Reviews, and see what it says." },
  "choose-backup": { words: "Choose a backup that Holdmark made, unchanged." },
  "choose-ca": { words: "Choose the CA that you mean." },
  "choose-checklist": { words: "Choose the checklist; its name usually ends in .sig." },
  "choose-exchange": { words: "Choose a recent exchange under History." },
  "choose-krill-ca": { words: "Choose one of these." },
  "choose-krill-folder": {
    words: "Choose Krill's data folder, which has “keys” and “ca_objects” in it, or import from files.",
  },
  "choose-own-checklist": { words: "Choose the checklist's file." },
  "choose-relay": {
    words:
      "The registry's own snapshot can settle it: check again and allow its download, or turn the relay off under Settings.",
    button: "Network settings",
  },
  "choose-sheet": { words: "Choose the one to import." },
  "clear-cache": {
    words: "Check the free space and permissions of the data folder, or clear the cache under Settings.",
  },
  "copy-roas": { words: "They end with the CA that publishes them. Copy or add them under Routes." },
  "drop-old-repository": {
    words: "It is asked for 30 days to withdraw the CA's files. If it is gone for good, drop it under Authority.",
  },
  enrol: { words: "Finish the steps under Authority." },
  "enrol-own-ca": { words: "Enrol a CA of your own under Authority." },
  "finish-enrolment": { words: "Finish enrolment under Authority." },
  "finish-hand-over": { words: "Restore the backup on the other computer, or keep the CA here under Authority." },
  "fix-route": {},
  "follow-krill": { words: "Import what Krill has now.", button: "Import from Krill" },
  "follow-move": {
    words:
      "Restore a newer backup, or give the new repository's response. Taking over goes back to the old one instead.",
    button: "Give its response…",
  },
  "forget-copy": { words: "Forget this copy under Authority. That ends nothing." },
  "forget-dump": { words: "Forget the routing table under Routes, and download it again." },
  "forget-revocations": { words: "Put back a copy of the file, or choose “Forget revocations” under Settings." },
  "get-ca": { words: "Make one under Authority, or try the practice CA there." },
  "get-dump": { words: "Download the routing table under Routes." },
  "get-signing-ca": {
    words:
      "Try it out with the practice CA, or make or import a real CA under Authority. If your registry keeps your RPKI keys, only it can sign with them: ask there.",
  },
  "give-addresses": {
    words: "Some validators need it to be right. If it is not, import again and give both addresses.",
  },
  "give-content": { words: "Add files, or type a challenge." },
  "give-practice-export": {
    words: "Only the installation that signed it can check it, unless you have its exported anchor and mirror.",
  },
  "hand-over-copy": {},
  "import-again": { words: "Import the CA's present key under Authority, with “Add a CA”. A check there also tells." },
  "mend-and-check": {
    words: "Mend that, and check again. A damaged memory of revocations can be forgotten under Settings.",
  },
  "mend-rows": { words: "Mend or remove those rows, or leave them out." },
  "name-holder": { words: "Name the holder of the prefixes." },
  "name-network": { words: "Name your prefixes or your AS number." },
  "name-rdap-server": { words: "Check the resources and go online, or name an RDAP server under Options." },
  "name-required": { words: "Name the prefixes under “Must cover”." },
  "name-resources": { words: "Name your AS numbers and prefixes." },
  "narrow-search": { words: "Judge at the right time, or choose only the trust anchor that you mean under Options." },
  nothing: {},
  "only-practise": { words: "Use it to try things out, and nothing else." },
  "refresh-dump": { words: "Refresh the routing table under Routes." },
  "rename-anchor": { words: "Remove that anchor first, or rename the file." },
  "rename-ca": { words: "Choose another name." },
  "rename-entry": { words: "Rename one of the files, or sign them without their names." },
  "rename-output": { words: "Choose another name or folder." },
  "rename-zip": { words: "Give the two files different names." },
  "renew-letter": { words: "Renew it, or acknowledge this if it is to end." },
  "restore-backup": {
    words:
      "If the keyring is only not running, log in again. If it was reset or the state is damaged, restore a backup. With no backup, forget or delete the CA under Authority, and make a new one.",
    button: "Restore…",
  },
  "retype-or-restore": {
    words: "Try again. If it is forgotten, restore a backup under Authority.",
    button: "Restore…",
  },
  "retype-passphrase": {},
  "revoke-unknown-key": { words: "If no other program of yours uses it, revoke it.", button: "Revoke it…" },
  "see-anchors": { words: "Settings shows the anchors there are." },
  "see-announcements": { words: "Routes suggests ROAs for those that are yours." },
  "see-cas": { words: "Authority shows the CAs there are." },
  "see-checklists": { words: "Checklists shows which." },
  "see-needs": { words: "Authority shows what the CA still needs." },
  "see-overview": { words: "Overview shows the findings as they are now." },
  "see-resources": { words: "Authority shows what the CA holds." },
  "see-review": { words: "The review says more." },
  "see-reviews": { words: "It may have been deleted from the command line." },
  "see-routes": { words: "The lists above show what there is." },
  "see-status": { words: "Authority shows the CA's parents and keys as they are now." },
  "set-proxy": {
    words: "Check the proxy's address, user and password under Settings, and that you are on its network.",
    button: "Network settings",
  },
  "settle-loss": {
    words:
      "Ask the registry why: the routes are kept, and published again when the resources return. If they are gone for good, remove their ROAs and acknowledge this under Overview.",
  },
  "sign-for-held": { words: "Sign with resources that the CA holds." },
  "sign-only": {},
  "sign-short": { words: "Give it no longer than the recipient needs." },
  "start-again": { words: "Check the routes, then take over to start again under a new key.", button: "Take over…" },
  "start-schedule": { words: "With the schedule, the system syncs every 15 minutes." },
  "stop-other-copy": {
    words: "Check that no other copy of this CA is running. If it was restored from a backup, sync it.",
  },
  sync: { words: "Go online and sync. A schedule does it for you while Holdmark is closed." },
  "sync-and-see": { words: "Sync by hand, and see what it says." },
  "sync-to-unlock": { words: "Sync once by hand. The keys then stay unlocked while Holdmark runs." },
  "take-over": {
    words:
      "Keep one copy: forget this one under Manage, or stop the other and take over. If there should be no other, its keys may be stolen, the identity key too: enrol a new CA, and have your registry and repository remove this one.",
    button: "Take over…",
  },
  "take-over-unread": {
    words: "Sync again later. If it can never be read, take over without it, which may lose revocations.",
    button: "Take over without it…",
  },
  "take-renamed": { words: "A browser or a mail program may have renamed it.", button: "Take it as listed" },
  "test-connection": {
    words: "“Test the connection”, under Settings, shows what gets through and what to ask the firewall's owner for.",
    button: "Test the connection",
  },
  "turn-schedule-on": { button: "Turn on again" },
  "verify-as-practice": { words: "A practice checklist can be checked as practice under Verify." },
  "withdraw-unknown-files": { words: "If nothing else uses this publisher, withdraw them.", button: "Withdraw them…" },
};

function askedBy({ code }: Problem): Remedy | undefined {
  return Object.hasOwn(REMEDIES, code) ? REMEDIES[code] : undefined;
}

/** By its fault. This is all that the window may tell problems apart by. */
export function asksFor(problem: Problem | undefined, ...remedies: Remedy[]): boolean {
  return remedies.some((remedy) => problem !== undefined && askedBy(problem) === remedy);
}

/** Whether both come from one fault, whatever their facts. */
export function isLike(one: Problem, other: Problem): boolean {
  return one.code === other.code;
}

export function remedy(problem: Problem): string {
  const asked = askedBy(problem);
  return (asked && WORDING[asked].words) ?? problem.remedy;
}

export function buttonFor(problem: Problem): FixButton | undefined {
  const fix = askedBy(problem);
  const label = fix && WORDING[fix].button;
  return fix && label ? { fix, label } : undefined;
}
