"""Sign-only CAs, from the keys of a running Krill."""

import subprocess

import pytest

from support.peers import RpkiClient
from support.product import codes

SIGN = ("sign", "--text", "x", "--resources", "AS64496 192.0.2.0/24", "--force")


@pytest.fixture
def files(holdmark, registry):
    """Writes ca.key and ca.cer, and gives the flags that say where they are published."""
    cert_uri, crl_uri = registry.export_key(holdmark.folder)
    return ["--cert-uri", cert_uri, "--crl-uri", crl_uri]


def openssl(holdmark, command):
    subprocess.run(["openssl", *command.split()], cwd=holdmark.folder, check=True, capture_output=True)


def test_rpki_client_accepts_a_checklist_signed_with_krills_key(holdmark, registry):
    def snapshot():
        return {path: path.read_bytes() for name in ("keys", "ca_objects") for path in (registry.data / name).glob("*")}

    before = snapshot()
    report = holdmark.json("ca", "import", "mine", "--krill", registry.data)
    assert "ca.sign-only" in codes(report, "warnings") and snapshot() == before
    holdmark.run("practice")
    assert holdmark.json(*SIGN)["ca"] == "mine"
    with RpkiClient(registry.tal) as peer:
        peer.payloads()
        assert peer.accepts(holdmark.folder / "checklist.sig"), peer.log
    assert codes(holdmark.json("checklist", "revoke", "checklist.sig", exit=1)) == ["ca.sign-only"]


def test_every_form_of_key_imports_and_is_stored_encrypted(holdmark, files):
    openssl(holdmark, "x509 -inform DER -in ca.cer -out ca.pem")
    for index, convert in enumerate(
        [
            "rsa -traditional",
            "rsa -traditional -outform DER",
            "pkcs8 -topk8 -nocrypt",
            "pkcs8 -topk8 -nocrypt -outform DER",
            "pkcs8 -topk8 -passout file:.passphrase",
            "pkcs8 -topk8 -passout file:.passphrase -outform DER -scrypt",
        ]
    ):
        openssl(holdmark, f"{convert} -inform DER -in ca.key -out form")
        holdmark.run("ca", "import", f"ca{index}", "--key", "form", "--cert", ("ca.cer", "ca.pem")[index % 2], *files)
    assert codes(holdmark.json(*SIGN, exit=2)) == ["sign.which-ca"]
    holdmark.run(*SIGN, "--ca", "ca5")
    secret = (holdmark.folder / "ca.key").read_bytes()[400:430]
    stored = b"".join(path.read_bytes() for path in holdmark.home.rglob("*") if path.is_file())
    assert secret not in stored and secret.hex().encode() not in stored


def test_addresses_left_out_are_looked_up_or_else_assumed(holdmark, registry, files):
    for flags, is_assumed in [([], True), (["--tal", registry.tal, *registry.flags], False)]:
        report = holdmark.json("ca", "import", "mine", "--key", "ca.key", "--cert", "ca.cer", *flags)
        assert [report["ca"]["keys"][0][name] for name in ("certificate_uri", "crl_uri")] == files[1::2]
        assert ("import.address-guessed" in codes(report, "warnings")) == is_assumed


def test_what_does_not_belong_together_is_refused(holdmark, files):
    openssl(holdmark, "genrsa -out other.key 2048")
    openssl(holdmark, "pkcs8 -topk8 -inform DER -in ca.key -passout pass:other -out locked.key")
    for args, code in [
        (["--key", "other.key", "--cert", "ca.cer", *files], "key.mismatch"),
        (["--key", "ca.cer", "--cert", "ca.cer", *files], "key.unreadable"),
        (["--key", "locked.key", "--cert", "ca.cer", *files], "key.wrong-passphrase"),
        (["--krill", "."], "import.not-krill"),
    ]:
        assert codes(holdmark.json("ca", "import", "mine", *args, exit=1)) == [code]
    assert holdmark.json("ca", "list")["cas"] == []


@pytest.mark.parametrize("form", ["-passout file:.passphrase", "-passout pass:", "-legacy -passout file:.passphrase"])
def test_pkcs12_has_the_key_and_its_certificate(holdmark, registry, files, form):
    openssl(holdmark, "x509 -inform DER -in ca.cer -out ca.pem")
    openssl(holdmark, "rsa -inform DER -in ca.key -out key.pem")
    openssl(holdmark, f"pkcs12 -export -inkey key.pem -in ca.pem -certfile {registry.root} -out ca.p12 {form}")
    for certificate in (["--cert", "ca.p12"], ["--cert", "ca.cer"], []):
        holdmark.run("ca", "import", "mine", "--key", "ca.p12", *certificate, *files)
    holdmark.run(*SIGN, "--check", "--tal", registry.tal, *registry.flags)

    openssl(holdmark, "pkcs12 -export -inkey key.pem -in ca.pem -out locked.p12 -passout pass:other")
    openssl(holdmark, "pkcs12 -export -inkey key.pem -nocerts -out bare.p12 -passout pass:")
    holdmark.write("cut.p12", (holdmark.folder / "ca.p12").read_bytes()[:900])
    for name, code in [
        ("locked", "key.wrong-passphrase"),
        ("bare", "import.no-certificate"),
        ("cut", "key.unreadable"),
    ]:
        assert codes(holdmark.json("ca", "import", "mine", "--key", f"{name}.p12", *files, exit=1)) == [code]
