//! What the window makes of a problem: other words where a remedy names a flag, and a button where it can be one.

use serde::Serialize;
use ts_rs::TS;

const ONLINE: &str = "Turn off “Work offline” and check again.";
const ADD_CA: &str = "Enrol a CA of your own under Authority.";
const GET_DUMP: &str = "Download the routing table under Routes.";
const SYNC: &str = "Go online and sync. A schedule does it for you while Holdmark is closed.";

/// What a remedy's button does. The screen that shows the problem carries it out.
#[derive(Clone, Copy, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Fix {
    AddFiles,
    AskTheSame,
    CheckAgain,
    CheckAsPractice,
    CheckFully,
    CheckOnline,
    RevokeUnknownKey,
    TakeOver,
    TakeOverUnread,
    TurnScheduleOn,
    WithdrawUnknownFiles,
}

#[derive(Clone, Copy, Serialize, TS)]
pub(super) struct FixButton {
    fix: Fix,
    /// It ends in an ellipsis if a dialog follows.
    label: &'static str,
}

const fn button(fix: Fix, label: &'static str) -> FixButton {
    FixButton { fix, label }
}

/// Each button, with the codes that get it.
pub(super) const BUTTONS: &[(FixButton, &[&str])] = &[
    (button(Fix::AddFiles, "Add files…"), &["files.none"]),
    (button(Fix::AskTheSame, "Ask the same"), &["evidence.question"]),
    (
        button(Fix::CheckAgain, "Check again"),
        &["clock.doubtful", "clock.wrong", "path.old-copy", "path.replacement-unread"],
    ),
    (button(Fix::CheckAsPractice, "Check as practice"), &["checklist.practice"]),
    (button(Fix::CheckFully, "Do the full check"), &["path.quick"]),
    (
        button(Fix::CheckOnline, "Check online"),
        &["cache.missing", "data.old", "evidence.as-of", "path.not-in-evidence", "path.old-cache"],
    ),
    (button(Fix::RevokeUnknownKey, "Revoke it…"), &["parent.unknown-key"]),
    (button(Fix::TakeOver, "Take over…"), &["ca.another-copy", "restore.key-revoked"]),
    (button(Fix::TakeOverUnread, "Take over without it…"), &["restore.not-read"]),
    (button(Fix::TurnScheduleOn, "Turn on again"), &["schedule.failed", "schedule.stopped"]),
    (button(Fix::WithdrawUnknownFiles, "Withdraw them…"), &["repository.unknown-files"]),
];

/// Remedies in the window's terms, by code.
pub(super) const WORDS: &[(&str, &str)] = &[
    ("anchor.exists", "Remove that anchor first, or rename the file."),
    ("anchor.none", "Add one under Settings."),
    ("anchor.practice", "A practice checklist can be checked as practice under Verify."),
    ("backup.unreadable", "Choose a backup that Holdmark made, unchanged."),
    ("bgp.no-dump", GET_DUMP),
    ("bgp.no-resources", "Name your prefixes or your AS number."),
    ("bgp.not-compared", GET_DUMP),
    ("bgp.old-dump", "Refresh the routing table under Routes."),
    ("bgp.state-damaged", "Forget the routing table under Routes, and download it again."),
    (
        "ca.another-copy",
        "Keep one copy. To keep this one, stop the other and take over. If there should be no other, the key may be stolen: take over, then roll it at once.",
    ),
    ("ca.deadline-near", SYNC),
    ("ca.exists", "Choose another name."),
    ("ca.hosted-roas", "Bring them along first: once the CA is made, copy or import them under Routes."),
    ("ca.no-backup", "Make a backup, and keep the file elsewhere."),
    ("ca.no-certificate", "Finish enrolment under Authority."),
    ("ca.not-delegated", ADD_CA),
    ("ca.not-enrolled", "Finish the steps under Authority."),
    ("ca.old-key-kept", "A later sync revokes it. A roll for a stolen key does not wait."),
    ("ca.pending", SYNC),
    ("ca.restored", SYNC),
    ("ca.retired", ADD_CA),
    ("ca.stale", SYNC),
    ("ca.unknown", "Authority shows the CAs there are."),
    ("cache.missing", ONLINE),
    ("cache.unusable", "Check the free space and permissions of the data folder, or clear the cache under Settings."),
    (
        "ccr.foreign-manifest",
        "Check that no other copy of this CA is running. If it was restored from a backup, sync it.",
    ),
    ("ccr.nothing-published", "Authority shows what the CA still needs."),
    ("checklist.duplicate-name", "Rename one of the files, or sign them without their names."),
    ("checklist.practice", "Ask the sender to sign with their real CA, unless it is an exercise of your own."),
    ("checklist.resources-lost", "Checklists shows which."),
    ("checklist.unknown", "Choose the checklist's file."),
    ("checklist.unrecognised", "Choose the checklist; its name usually ends in .sig."),
    ("data.old", "Turn off “Work offline” to learn whether it has been revoked since."),
    ("evidence.as-of", "Turn off “Work offline” to learn whether it has been revoked since."),
    ("evidence.path-only", "Turn off “Work offline” for the full check."),
    (
        "fetch.untrusted-certificate",
        "If the server has a private root certificate, add it under Settings. Otherwise tell its operator.",
    ),
    ("file.exists", "Choose another name or folder."),
    ("file.listed-nameless", "Check it without its name."),
    ("files.none", "Add the signed files, or type the challenge."),
    (
        "import.address-guessed",
        "Some validators need it to be right. If it is not, import again and give both addresses.",
    ),
    ("import.not-krill", "Choose Krill's data folder, which has “keys” and “ca_objects” in it, or import from files."),
    ("import.not-public", "Add its trust anchor under Settings."),
    ("import.which-ca", "Give one of these as the name in Krill."),
    ("letter.no-holder", "Name the holder of the prefixes."),
    ("memory.damaged", "Put back a copy of the file, or choose “Forget revocations” under Settings."),
    ("origin.no-prefix", "Name the prefixes under “Must cover”."),
    ("parent.unknown-key", "If no other program of yours uses it, revoke it."),
    ("passphrase.needed", "Sync once by hand. The keys then stay unlocked while Holdmark runs."),
    ("path.not-in-evidence", ONLINE),
    ("path.old-cache", ONLINE),
    ("path.quick", "Turn off “Quick check” under Options for the full one."),
    (
        "practice.absent",
        "Only the installation that signed it can check it, unless you have its exported anchor and mirror.",
    ),
    ("repository.unknown-files", "If nothing else uses this publisher, withdraw them."),
    ("restore.key-revoked", "Check the routes, then take over to start again under a new key."),
    (
        "restore.not-read",
        "Sync again later. If it can never be read, take over without it, which may lose revocations.",
    ),
    ("roa-list.unusable-rows", "Mend or remove those rows, or leave them out."),
    (
        "review.check-failed",
        "Mend that, and check again. A damaged memory of revocations can be forgotten under Settings.",
    ),
    ("review.unknown", "It may have been deleted from the command line."),
    ("roa.no-resources", "Name your AS numbers and prefixes."),
    ("route.absent", "The lists above show what there is."),
    ("schedule.checks-failed", "Choose “Check all” under Reviews, and see what it says."),
    ("route.not-held", "Authority shows what the CA holds."),
    ("rrdp.snapshot-spared", "Judge at the right time, or choose only the trust anchor that you mean under Options."),
    ("schedule.broke-off", "Sync by hand, and see what it says."),
    ("sign.not-held", "Sign with resources that the CA holds."),
    ("sign.nothing", "Add files, or type a challenge."),
    ("sign.practice", "Use it to try things out, and nothing else."),
];
