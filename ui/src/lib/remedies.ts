// The service words some remedies for the command line. These say the same in the window's terms.

import type { Problem } from "./generated";

const ONLINE = "Turn off “Work offline” and check again.";
const ADD_CA = "Enrol a CA of your own under Authority.";

const SYNC = "Go online and sync. A schedule does it for you while Holdmark is closed.";

const REMEDIES: Partial<Record<string, string>> = {
  "ca.another-copy":
    "Keep one copy. To keep this one, stop the other and take over. If there should be no other, the key may be stolen: take over, then roll it at once.",
  "ca.deadline-near": SYNC,
  "ca.hosted-roas": "Bring them along first: once the CA is made, copy or import them under Routes.",
  "ca.not-enrolled": "Finish the steps under Authority.",
  "ca.pending": SYNC,
  "ca.restored": SYNC,
  "ca.stale": SYNC,
  "parent.unknown-key": "If no other program of yours uses it, revoke it.",
  "passphrase.needed": "Sync once by hand. The keys then stay unlocked while Holdmark runs.",
  "repository.unknown-files": "If nothing else uses this publisher, withdraw them.",
  "restore.key-revoked": "Check the routes, then take over to start again under a new key.",
  "restore.not-read": "Sync again later. If it can never be read, take over without it, which may lose revocations.",
  "roa-list.unusable-rows": "Mend or remove those rows, or leave them out.",
  "roa.no-resources": "Name your AS numbers and prefixes.",
  "route.not-held": "Authority shows what the CA holds.",
  "anchor.exists": "Remove that anchor first, or rename the file.",
  "anchor.none": "Add one under Settings.",
  "anchor.practice": "A practice checklist can be checked as practice under Verify.",
  "ca.exists": "Choose another name.",
  "ca.no-backup": "Make a backup, and keep the file elsewhere.",
  "ca.no-certificate": "Finish enrolment under Authority.",
  "ca.not-delegated": ADD_CA,
  "ca.retired": ADD_CA,
  "ca.unknown": "Authority shows the CAs there are.",
  "cache.missing": ONLINE,
  "checklist.duplicate-name": "Rename one of the files, or sign them without their names.",
  "checklist.practice": "Ask the sender to sign with their real CA, unless it is an exercise of your own.",
  "checklist.resources-lost": "Checklists shows which.",
  "checklist.unrecognised": "Choose the checklist; its name usually ends in .sig.",
  "data.old": "Turn off “Work offline” to learn whether it has been revoked since.",
  "evidence.as-of": "Turn off “Work offline” to learn whether it has been revoked since.",
  "evidence.path-only": "Turn off “Work offline” for the full check.",
  "file.exists": "Choose another name or folder.",
  "file.listed-nameless": "Check it without its name.",
  "files.none": "Add the signed files, or type the challenge.",
  "import.address-guessed": "Some validators need it to be right. If it is not, import again and give both addresses.",
  "import.which-ca": "Give one of these as the name in Krill.",
  "path.not-in-evidence": ONLINE,
  "practice.absent":
    "Only the installation that signed it can check it, unless you have its exported anchor and mirror.",
  "sign.not-held": "Sign with resources that the CA holds.",
  "sign.nothing": "Add files, or type a challenge.",
  "sign.practice": "Use it to try things out, and nothing else.",
};

export function remedy(problem: Problem): string {
  return REMEDIES[problem.code] ?? problem.remedy.replace(" (--allow-local)", " under Settings");
}
