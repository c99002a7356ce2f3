//! What a remedy asks for, apart from any front end's words for it.

use serde::Serialize;
use ts_rs::TS;

/// Internal: a fault has one if its remedy names a flag or a command, can be a button, or is acted on by a front end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[ts(rename = "Remedy")]
#[non_exhaustive]
pub enum Action {
    /// Make the change in spite of what it does to announcements.
    AcceptHarm,
    /// Check the routes and revocations that may have been lost, and say so.
    Acknowledge,
    /// Add a trust anchor.
    AddAnchor,
    /// Give the signed files, or the challenge.
    AddFiles,
    /// Make the CA's trust anchor known.
    AddItsAnchor,
    /// Add the ROAs that a letter needs.
    AddLetterRoas,
    /// Trust a private root for HTTPS.
    AddRootCertificate,
    /// Allow servers at local addresses, or mend a VPN client that makes every server seem to be at one.
    AllowLocal,
    /// Ask what an evidence zip's question asked.
    AskTheSame,
    /// Leave it to a later sync, or roll at once.
    AwaitSync,
    /// Let the app or the schedule run, which looks at BGP.
    AwaitWatch,
    /// Make a backup of the CA.
    BackUp,
    /// Copy or import the hosted ROAs before enrolling.
    BringRoas,
    /// Repeat the check as it was.
    CheckAgain,
    /// Let the practice anchor count for this checklist.
    CheckAsPractice,
    /// Validate the CA from its trust anchor down.
    CheckCa,
    /// Check again without the short cut.
    CheckFully,
    /// Check the file by its content alone.
    CheckNameless,
    /// Check again with the network, to get a verdict at all.
    CheckOnline,
    /// Check again with the network, since a revocation may be newer than the data.
    CheckOnlineForRevocation,
    /// Check again with the network, which has each manifest's other files.
    CheckOnlineInFull,
    /// Check every review by hand.
    CheckReviews,
    /// Give a file that is one of our backups.
    ChooseBackup,
    /// Say which of several CAs is meant.
    ChooseCa,
    /// Give the checklist among the files.
    ChooseChecklist,
    /// Pick a later entry of the CA's history.
    ChooseExchange,
    /// Say which of Krill's CAs is meant.
    ChooseKrillCa,
    /// Give Krill's data folder, or import from files.
    ChooseKrillFolder,
    /// Give the file of a checklist that was signed here.
    ChooseOwnChecklist,
    /// Say which sheet of the workbook is meant.
    ChooseSheet,
    /// Make room, or empty the cache.
    ClearCache,
    /// Copy or add the ROAs that a hosted CA still publishes.
    CopyRoas,
    /// Stop asking a repository that the CA has left.
    DropOldRepository,
    /// Go on with the steps of enrolment.
    Enrol,
    /// Make and enrol a delegated CA.
    EnrolOwnCa,
    /// Finish enrolment, which the action needs first.
    FinishEnrolment,
    /// Restore the CA on the other computer, or keep it here.
    FinishHandOver,
    /// Import what Krill's folder has now.
    FollowKrill,
    /// Give the response of the repository that the CA has moved to.
    FollowMove,
    /// Remove this copy of the CA, which runs elsewhere.
    ForgetCopy,
    /// Remove the stored routing table, and get it again.
    ForgetDump,
    /// Restore the memory of revocations, or drop it.
    ForgetRevocations,
    /// Give an announcement its ROA, or acknowledge that it is rightly blocked.
    FixRoute,
    /// Make a CA, or a practice one.
    GetCa,
    /// Download the routing table.
    GetDump,
    /// Make or import a CA, or have the registry sign.
    GetSigningCa,
    /// Import again with the certificate's and the CRL's addresses.
    GiveAddresses,
    /// Give something to sign.
    GiveContent,
    /// Check against the signer's exported anchor and mirror.
    GivePracticeExport,
    /// Send the renamed copy with the checklist.
    HandOverCopy,
    /// Import the CA's present key and certificate.
    ImportAgain,
    /// Mend what stopped a review's check, and repeat it.
    MendAndCheck,
    /// Mend the rows that cannot be used, or leave them out.
    MendRows,
    /// Say who holds the prefixes.
    NameHolder,
    /// Say whose announcements are meant.
    NameNetwork,
    /// Say which prefixes must be covered.
    NameRequired,
    /// Say which RDAP server to ask.
    NameRdapServer,
    /// Say whose published routes are meant.
    NameResources,
    /// Judge at the right time, or under one anchor.
    NarrowSearch,
    /// The user has stopped it, and knows.
    Nothing,
    /// Rely on nothing that the practice CA signs.
    OnlyPractise,
    /// Get a newer routing table.
    RefreshDump,
    /// Remove the other anchor, or give this one another name.
    RenameAnchor,
    /// Give the CA another name.
    RenameCa,
    /// Rename one of two files, or sign them without names.
    RenameEntry,
    /// Save under another name.
    RenameOutput,
    /// Give the checklist and the zip a name each.
    RenameZip,
    /// Write a letter again, or let it end.
    RenewLetter,
    /// Restore a backup in the CA's place.
    RestoreBackup,
    /// Give the keys' passphrase again or, if it is forgotten, restore a backup.
    RetypeOrRestore,
    /// Give the passphrase again.
    RetypePassphrase,
    /// Have the parent revoke a key that is not ours.
    RevokeUnknownKey,
    /// Look at the list of anchors.
    SeeAnchors,
    /// Look at the announcements, and the ROAs that are suggested for them.
    SeeAnnouncements,
    /// Look at the list of CAs.
    SeeCas,
    /// Look at the list of checklists.
    SeeChecklists,
    /// Look at what the CA still needs.
    SeeNeeds,
    /// Look at what the CA holds.
    SeeResources,
    /// Look at what is wrong, as it is now.
    SeeOverview,
    /// Open a review that needs attention.
    SeeReview,
    /// Look at the list of reviews.
    SeeReviews,
    /// Look at the CA's ROAs and ASPAs.
    SeeRoutes,
    /// Look at the CA's parents and keys.
    SeeStatus,
    /// Ask the registry about lost resources, or acknowledge that they are gone.
    SettleLoss,
    /// Sign with resources that the CA holds.
    SignForHeld,
    /// Leave all but signing to the program that runs the CA.
    SignOnly,
    /// Choose a short life for what cannot be revoked.
    SignShort,
    /// Take over under a new key.
    StartAgain,
    /// Look for another copy of the CA, or sync a restored one.
    StopOtherCopy,
    /// Go online and sync.
    Sync,
    /// Sync by hand, to learn why the schedule's could not.
    SyncAndSee,
    /// Give the passphrase where somebody can be asked.
    SyncToUnlock,
    /// Make this the one copy of the CA.
    TakeOver,
    /// Take over although the repository cannot be read.
    TakeOverUnread,
    /// Check a renamed file under its listed name.
    TakeRenamed,
    /// Have the system sync while the app is closed.
    StartSchedule,
    /// Turn a schedule on again that has stopped or fails.
    TurnScheduleOn,
    /// Use a practice anchor for one check, and never by default.
    VerifyAsPractice,
    /// Withdraw what the repository holds that is not ours.
    WithdrawUnknownFiles,
    /// Correct the proxy's address, user or password.
    SetProxy,
    /// Choose between a relay and the repositories' snapshots.
    ChooseRelay,
    /// Find out what the firewall lets through.
    TestConnection,
}
