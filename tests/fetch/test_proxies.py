"""Proxies: how one is named, whose fault its trouble is, and the test of the connection."""

import json
import shutil
from pathlib import Path

import pytest

from support import free_port
from support.office import Dropping, Socks
from support.product import codes
from support.rsync import Proxy, Scripted
from support.terminal import converse

PASSWORD = "p@ss w:rd/é"
NTLM = "407 Proxy Authentication Required\r\nProxy-Authenticate: NTLM\r\nProxy-Authenticate: Negotiate"


def set_proxy(holdmark, address, password=PASSWORD, **options):
    env = {"HOLDMARK_PROXY_PASSWORD_FILE": str(holdmark.write("password", password + "\n"))}
    return holdmark.json("network", "proxy", address, "--user", "me", env=env, **options)


@pytest.mark.parametrize(
    "status, code, said",
    [
        (None, "proxy.unreachable", "does not take connections"),
        ("407 Proxy Authentication Required", "proxy.login", "does not accept the password of me"),
        (NTLM, "proxy.login-method", "by NTLM"),
        ("403 Forbidden", "proxy.refused", "403 Forbidden"),
        ("502 Bad Gateway", "proxy.no-route", "502 Bad Gateway"),
    ],
)
def test_a_proxys_trouble_is_named_as_the_proxys(served, status, code, said):
    port = free_port()
    with Proxy(port if status else port + 1, status=status) as proxy:
        report = served.verify(exit=3, env={"HTTPS_PROXY": f"http://me:s3cret@127.0.0.1:{port}"})
    problem = report["problems"][0]
    assert codes(report) == [code] and f"The proxy 127.0.0.1:{port} (from HTTPS_PROXY) " in problem["message"]
    assert said in problem["message"] and "operator" not in problem["remedy"] and "s3cret" not in str(report)
    assert "407" not in str(status) or sum("proxy-authorization" in head.lower() for head in proxy.heads) == 1


def test_an_earlier_copy_does_not_hide_the_proxys_trouble(served):
    served.verify()
    with Proxy(free_port(), login="me:new") as proxy:
        report = served.verify(env={"HTTPS_PROXY": f"http://me:old@127.0.0.1:{proxy.port}"})
    assert codes(report, "warnings")[0] == "proxy.login" and report["checks"]["current"]["state"] == "unknown"
    assert sum("proxy-authorization" in head.lower() for head in proxy.heads) == 1


def test_inspection_a_script_and_something_else_on_the_port_are_named(served):
    port = free_port()
    served.flags = served.flags[:3]
    with Proxy(port):
        report = served.verify(exit=3, env={"HTTPS_PROXY": f"127.0.0.1:{port}"})
    assert codes(report) == ["fetch.untrusted-certificate"] and "inspects TLS" in report["problems"][0]["message"]
    assert codes(served.verify(exit=3, env={"HTTPS_PROXY": f"http://127.0.0.1:{port}/wpad.dat"})) == ["proxy.script"]
    with Scripted(port, lambda: [b"SSH-2.0-OpenSSH\r\n"]):
        assert codes(served.verify(exit=3, env={"HTTPS_PROXY": f"127.0.0.1:{port}"})) == ["proxy.unreachable"]
    served.world.tal.write_text(served.world.anchor.tal(f"https://localhost:{port}/ta.cer"))
    report = served.verify(exit=3, env={"auto_proxy": f"http://127.0.0.1:{port}/proxy.pac"})
    assert "script (PAC)" in report["problems"][0]["remedy"]


@pytest.mark.parametrize("scheme, host", [("socks5h", "localhost"), ("socks5", bytes([127, 0, 0, 1]))])
def test_socks_carries_both_https_and_rsync(rsync_only, scheme, host):
    served = rsync_only
    with served.rsyncd(), Socks("me:s3cret") as socks:
        served.verify(env={"ALL_PROXY": f"{scheme}://me:s3cret@127.0.0.1:{socks.port}"})
        assert (host, served.rsync_port) in socks.asked and served.web.server.server_port in [
            it[1] for it in socks.asked
        ]
        served.holdmark.run("cache", "clear")
        for login in ("me:wrong@", ""):
            env = {"ALL_PROXY": f"{scheme}://{login}127.0.0.1:{socks.port}"}
            assert codes(served.verify(exit=3, env=env)) == ["proxy.login"]
        socks.login, socks.refused = None, [served.rsync_port]
        assert codes(served.verify(exit=3, env=env)) == ["proxy.refused"]


def test_the_setting_goes_first_and_its_password_is_sealed(holdmark, served):
    with Proxy(free_port(), login=f"me:{PASSWORD}") as proxy:
        status = set_proxy(holdmark, f"127.0.0.1:{proxy.port}")
        assert status["proxy_in_use"] == f"127.0.0.1:{proxy.port} (from Holdmark's settings)"
        served.verify(env={"HTTPS_PROXY": f"127.0.0.1:{proxy.port + 1}"})
        stored = (holdmark.home / "network.json").read_text()
        assert proxy.heads and "w:rd" not in stored + str(status) and PASSWORD.encode().hex() not in stored

        locked = {"HOLDMARK_PASSPHRASE_FILE": ""}
        assert served.verify(later=False, env=locked)["warnings"] == []
        holdmark.run("cache", "clear")
        assert codes(served.verify(exit=3, env=locked)) == ["proxy.password-locked"] and not served.web.requests

        new = holdmark.write("new", "another long phrase of words\n")
        holdmark.run("keys", "protect", "passphrase", env={"HOLDMARK_NEW_PASSPHRASE_FILE": str(new)})
        served.verify(exit=3)
        served.verify(env={"HOLDMARK_PASSPHRASE_FILE": str(new)})
        holdmark.run("cache", "clear")
        typed = ("proxy's password", "a slip"), ("is wrong", new.read_text().strip())
        assert converse(holdmark, ["verify", "checklist.sig", *served.flags], *typed)[0] == 0
    assert holdmark.json("network", "proxy", "off")["proxy_user"] is None
    served.verify(env=locked)


def test_a_password_never_goes_to_another_proxy(holdmark, served):
    set_proxy(holdmark, "127.0.0.1:1")
    with Proxy(free_port()) as other:
        moved = holdmark.json("network", "proxy", f"127.0.0.1:{other.port}", "--user", "me", exit=2)
        assert codes(moved) == ["network.incomplete"]
        file = holdmark.home / "network.json"
        file.write_text(json.dumps({**json.loads(file.read_text()), "proxy": f"http://127.0.0.1:{other.port}"}))
        assert codes(served.verify(exit=3)) == ["proxy.password-locked"] and not other.heads


def test_settings_that_cannot_be_read_are_never_gone_round(holdmark, served):
    for content, code in (('{"version": 2}', "network.newer"), ('{"prox', "network.unreadable")):
        holdmark.write(".home/network.json", content)
        assert codes(served.verify(exit=3)) == [code] and not served.web.requests
        assert codes(holdmark.json("network", "status", exit=2)) == [code]
        holdmark.run("network", "proxy", "off", exit=2 if code == "network.newer" else 0)
    served.verify()


def test_version_1_of_the_settings_opens(holdmark, served):
    shutil.copytree(Path(__file__).with_name("fixtures") / "network-1", holdmark.home)
    status = holdmark.json("network", "status")
    assert (status["proxy_user"], status["relay"], status["relay_use"]) == ("me", "https://localhost:1", "when-blocked")
    assert codes(served.verify(exit=3)) == ["proxy.unreachable"]


def test_the_connection_test_says_what_gets_through_and_what_to_ask_for(holdmark, served, erik_relay):
    def test(*more, exit=3, **options):
        report = holdmark.json("network", "test", *served.flags, *more, exit=exit, **options)
        return report, {probe["kind"]: probe["problem"] is None for probe in report["probes"]}

    with served.rsyncd():
        report, passed = test(exit=0)
    assert (passed, report["request"]) == ({"https": True, "rsync": True}, None) and not erik_relay.requests
    with Dropping(served.rsync_port):
        report, passed = test(*erik_relay.flags)
    assert passed == {"https": True, "rsync": False, "relay": True} and report["headline"] == "Only HTTPS gets through"
    assert f"localhost:{served.rsync_port} (rsync)" in report["request"] and "HTTPS" not in report["request"]
    erik_relay.files.clear()
    report, _ = test(*erik_relay.flags)
    assert (report["can_verify"], report["headline"]) == (False, "The relay does not work")
    with Proxy(free_port(), status="403 Forbidden") as proxy:
        report, _ = test(env={"HTTPS_PROXY": f"127.0.0.1:{proxy.port}"})
    assert not report["can_verify"] and f"{served.web.url[8:]} (HTTPS)" in report["request"]
    assert "Nothing gets through" not in holdmark.run("network", "test", *served.flags, exit=3).stdout
