"""What an admin does rarely, against a real Krill: each is a button, and shows its effect first."""

from ca.harness import revoked
from support import wait_for
from window.driver import Window


def manage(laptop, ca):
    window = Window(laptop, *ca.flags)
    window.go("Authority")
    window.click("Manage")
    return window


def test_staged_edits_stay_with_their_ca_and_the_roas_are_exported(ca, laptop):
    ca.run("practice")
    window, (asn, prefix, _) = Window(laptop, *ca.flags), ca.route(1)
    window.go("Routes")
    window.fill("Prefix", prefix)
    window.fill("Origin AS", asn, enter=True)
    window.sees("Publish 1 change")
    window.choose("CA", "practice")
    window.lacks("Publish 1 change")
    window.choose("CA", ca.name)
    window.click("Publish 1 change")
    window.sees("1 change published.")
    assert ca.json("roa", "list", "--ca", "practice")["roas"] == []
    window.pick("Export…", "Export the ROAs", ca.folder / "roas.csv", saving=True)
    window.sees("Saved as")
    assert f"{asn},{prefix},24" in (ca.folder / "roas.csv").read_text()


def test_an_overtaken_copy_takes_over_and_revokes_the_others_checklist(ca, laptop):
    ca.run("ca", "backup", ca.name, "ca.backup")
    twin = ca.elsewhere("twin")
    twin.run("ca", "restore", ca.folder / "ca.backup")
    twin.add(ca.route(1))
    serial = twin.sign("theirs.sig")
    ca.sync(exit=1)
    before, window = ca.stored(), manage(laptop, ca)
    window.click("Take over…")
    window.control("Take over")
    window.audit("authority-take-over")
    assert ca.stored() == before
    window.click("Take over")
    assert window.verdict("Up to date") == "good"
    window.go("Checklists")
    window.pick("Revoke from a file…", "Choose the checklist to revoke", twin.folder / "theirs.sig")
    window.click("Revoke")
    window.sees("Revoked")
    assert serial in revoked(ca.stored())


def test_what_a_lost_key_left_behind_is_withdrawn_and_revoked(ca, laptop):
    ca.run("ca", "backup", ca.name, "ca.backup")
    ca.run("ca", "roll", ca.name, "--now")
    before = ca.stored()
    ca.home.rename(ca.folder / "lost")
    ca.run("ca", "restore", "ca.backup")
    window = manage(laptop, ca)
    window.click("Withdraw them…")
    window.sees("Withdraw (2)")
    assert before.keys() <= ca.stored().keys()
    uncovered = window.confirm("Withdraw them")
    assert "Withdraw them" not in uncovered and "Revoke it" in uncovered
    assert not before.keys() & ca.stored().keys()
    window.click("Revoke it…")
    window.sees("Revoke (1)")
    assert ca.status()["unknown_keys"]
    assert "Revoke it" not in window.confirm("Revoke it")
    assert ca.status()["unknown_keys"] == []


def test_manifests_last_longer_the_ca_moves_and_leaves_its_parent(ca, laptop):
    response, window = ca.repository_response(f"{ca.name}-new"), manage(laptop, ca)
    window.choose("Manifests last", "14 days")
    window.sees("Manifests now last 14 days.")
    assert ca.status()["manifest_days"] == 14
    window.click("Move")
    window.pick("Choose the file…", "Repository response", response)
    window.sees("key roll")
    assert ca.stored() == {}
    window.click("Accept")
    window.sees("The repository response is accepted.")
    assert len(ca.stored()) == 2
    window.click("Leave…")
    window.control("Leave")
    window.audit("authority-leave")
    window.click("Leave")
    wait_for(lambda: ca.stored() == {} and ca.status()["parents"] == [], "everything to be withdrawn")


def test_a_second_parent_is_added(ca, laptop):
    response, window = ca.second_parent(), manage(laptop, ca)
    window.click("Add a parent")
    window.pick("Choose the file…", "Parent response", response)
    assert "Leave the parent nir" in window.confirm("Accept")
    window.click("Overview")
    window.sees("172.16.0.0/16", ca.v4, "under testbed, class 0", "under nir, class 0")
    window.audit("authority-two-parents")
    assert [key["parent"] for key in ca.status()["keys"]] == ["testbed", "nir"]


def test_a_signed_exchange_is_saved(ca, laptop):
    folder, window = ca.folder / "messages", manage(laptop, ca)
    folder.mkdir()
    window.click("History")
    window.click("Show signed exchanges")
    window.pick("Save…", "Save the signed messages", folder)
    window.sees("Saved")
    assert {path.read_bytes() for path in folder.iterdir()} & {body for _, body in ca.relay.requests}
