"""Run by scripts/check-install on installed programs, and not with the other tests."""

from pathlib import Path

from support import BINARIES, ROOT
from window.driver import Window


def test_each_program_signs_and_the_other_verifies(holdmark, desktop):
    assert not BINARIES.is_relative_to(ROOT)
    holdmark.run("practice")
    holdmark.run("sign", holdmark.write("letter.txt", "x"), "--resources", "AS64496")
    window = Window(desktop, holdmark.folder / "checklist.sig")
    window.click("Check as practice")
    window.verdict("Practice only: valid")
    window.go("Sign")
    window.fill("Challenge", "7f3a")
    window.fill("Sign with", "AS64496", enter=True)
    window.pick("Save as .sig…", "Save the checklist", holdmark.folder / "challenge.sig", saving=True)
    window.sees("Saved as")
    holdmark.run("verify", "challenge.sig", "--text", "7f3a", "--practice")


def test_the_package_has_the_file_manager_open_checklists_and_ccrs(holdmark, desktop):
    def media_type(path):
        return desktop.run("gio", "info", "--attributes=standard::content-type", path).split()[-1]

    holdmark.run("practice", "--export", "tree")
    holdmark.run("sign", holdmark.write("letter.txt", "x"), "--resources", "AS64496", "--out", "a letter.sig")
    holdmark.run("validate", "--tal", "tree/practice.tal", "--mirror", "tree/mirror", "--ccr", "seen.ccr")
    checklist, ccr = holdmark.folder / "a letter.sig", holdmark.folder / "seen.ccr"
    assert (media_type(checklist), media_type(ccr)) == ("application/rpki-checklist", "application/rpki-ccr")
    for openpgp in (b"-----BEGIN PGP SIGNATURE-----\n", b"\x89\x02\x33\x04\x00\x01\x08"):
        assert media_type(holdmark.write("release.sig", openpgp)) == "application/pgp-signature"
    window = Window(desktop)
    for path in (checklist, ccr):
        desktop.run("gio", "open", path)
        window.sees(path.name)
    for name in (
        "man/man1/holdmark.1.gz",
        "man/man1/holdmark-verify.1.gz",
        "man/man1/holdmark-desktop.1.gz",
        "bash-completion/completions/holdmark",
        "zsh/vendor-completions/_holdmark",
        "fish/vendor_completions.d/holdmark.fish",
        "icons/hicolor/128x128/apps/holdmark-desktop.png",
    ):
        assert str(Path("/usr/share", name)) in desktop.run("dpkg", "--listfiles", "holdmark").splitlines()
