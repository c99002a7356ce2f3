"""The web view shows text as text, and reaches only what the user chose."""

import base64

from support.servers import Listener
from window.driver import Window

MARKUP = "<img src=x id=injected><b id=injected>bold"


def test_the_page_can_name_only_paths_that_the_user_chose(holdmark, desktop):
    holdmark.run("practice")
    chosen, other = holdmark.write("chosen.txt", "chosen"), str(holdmark.write("other.txt", "other"))
    serial = holdmark.json("sign", chosen, "--resources", "AS64496")["serial"]
    window, new = Window(desktop, chosen), str(holdmark.folder / "new")

    def run(action, request):
        return window.invoke("run", job=10_000, action={"action": action, "request": request})

    assert run("inspect", str(chosen))["report"]["file"] == str(chosen)
    signed = {"name": "other.txt", "source": other, "sha256": ""}
    for action, request in [
        ("inspect", other),
        ("sort_dropped", [other]),
        ("verify", {"checklist": other}),
        ("verify", {"checklist": str(chosen), "data": ["-"]}),
        ("verify", {"checklist": str(chosen), "evidence": new}),
        ("sign", {"files": [other], "resources": "AS64496"}),
        ("sign", {"text": "x", "resources": "AS64496", "out": str(chosen), "force": True}),
        ("checklist_save", {"serial": serial, "out": new}),
        ("checklist_save", {"serial": serial, "files": [signed]}),
        ("checklist_revoke", {"checklist": other}),
        ("export_checklists", new),
        ("practice", {"export": new}),
        ("ca_backup", {"name": "practice", "file": new}),
        ("ca_restore", {"file": other}),
        ("route_import", {"file": other}),
        ("save_validation", {"vrps": new}),
        ("open_ccr", {"file": other}),
        ("anchor_add", {"file": other}),
        ("change_settings", {"https_root": other}),
    ]:
        assert run(action, request)["error"]["code"] == "window.not-chosen", (action, request)
    assert chosen.read_text() == "chosen" and not (holdmark.folder / "new").exists()
    assert "not allowed" in window.invoke("plugin:app|version")["error"]


def test_the_page_has_no_network(bare_desktop):
    window = Window(bare_desktop)
    with Listener() as listener:
        url = f"http://127.0.0.1:{listener.port}/"
        assert window.script("return fetch(arguments[0]).then(() => 'fetched', () => 'refused')", url) == "refused"
        window.script("setTimeout(() => (location.href = arguments[0]))", url)
        window.script("return new Promise((done) => setTimeout(done, 500))")
        assert window.script("return location.protocol") == "tauri:"
        assert not listener.was_contacted()


def test_names_and_messages_from_outside_stay_text(holdmark, desktop, served):
    def is_text(words):
        window.sees(words)
        return window.script("return document.querySelector('#injected')") is None

    holdmark.run("anchor", "add", served.world.tal)
    holdmark.run("ca", "create", "marked")
    files = [holdmark.write(name, "x") for name in (MARKUP, "invoice\u202efdp.exe")]
    window = Window(desktop, *served.flags[2:], holdmark.folder / "checklist.sig", *files)
    assert is_text(MARKUP)
    assert is_text("invoice\\u{202e}fdp.exe") and "\u202e" not in window.text()

    escaped = MARKUP.replace("<", "&lt;")
    notification = served.web.files["/rrdp/notification.xml"]
    served.web.files["/rrdp/notification.xml"] = notification.replace(b'version="1"', f'version="{escaped}"'.encode())
    holdmark.run("cache", "clear")
    window.open(holdmark.folder / "checklist.sig")
    window.verdict("No.")
    assert is_text("<img src=x")

    identity = holdmark.folder / "identity.cer"
    new = ("req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", holdmark.folder / "identity.key")
    desktop.run("openssl", *new, "-subj", f"/CN={MARKUP}", "-outform", "DER", "-out", identity)
    window.go("Authority")
    window.fill(
        "Repository response",
        f"""<repository_response xmlns="http://www.hactrn.net/uris/rpki/rpki-setup/" version="1"
        service_uri="{served.web.url}/" publisher_handle="marked" sia_base="rsync://localhost/marked/">
        <repository_bpki_ta>{base64.b64encode(identity.read_bytes()).decode()}</repository_bpki_ta>
        </repository_response>""",
    )
    window.click("Preview…")
    assert is_text("img src")
