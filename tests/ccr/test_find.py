"""`ccr find`, for a CA under a real Krill."""

import shutil

from ccr.builder import build
from support import wait_for
from support.product import Holdmark, codes


def test_a_validator_is_seen_to_be_current_behind_or_ahead(registry, tmp_path):
    holdmark = Holdmark(tmp_path / "ca", *registry.flags)
    holdmark.write("empty.ccr", build(manifests=[], payloads=[]))
    holdmark.write("anchors.ccr", build(anchors=[1]))

    def find(name, **options):
        return holdmark.json("ccr", "find", name, "--ca", "ours", **options)

    def validated(name):
        holdmark.run("validate", "--tal", registry.tal, "--ccr", name, "--force", exit=None)
        return (holdmark.folder / name).exists() and find(name)["current"]

    assert codes(find("empty.ccr", exit=1)) == ["ca.unknown"]
    holdmark.run("ca", "create", "ours")
    assert codes(find("empty.ccr", exit=1)) == ["ccr.nothing-published"]
    request = holdmark.write("publisher.xml", holdmark.run("ca", "publisher-request", "ours").stdout)
    holdmark.run("ca", "set-repository", "ours", holdmark.write("repository.xml", registry.publisher(request)))
    request = holdmark.write("child.xml", holdmark.run("ca", "child-request", "ours").stdout)
    response = registry.child("ours", request, "AS64496", "192.0.2.0/24", "2001:db8::/32")
    holdmark.run("ca", "add-parent", "ours", holdmark.write("parent.xml", response))
    holdmark.run("roa", "add", "AS64496", "192.0.2.0/24")
    wait_for(lambda: validated("first.ccr.gz"), "a validation that holds the CA")
    assert "holds the current manifest; it has 1 of 1 payload." in find("first.ccr.gz")["headline"]
    shutil.copytree(holdmark.home, tmp_path / "earlier")

    holdmark.run("roa", "add", "AS64496", "2001:db8::/32")
    holdmark.run("aspa", "set", "AS64496", "AS64497")
    behind = find("first.ccr.gz")
    (manifest,) = behind["manifests"]
    assert (behind["current"], manifest["status"], manifest["manifests_behind"]) == (False, "behind", 2)
    assert manifest["seconds_behind"] > 0
    assert [it["prefix"] for it in behind["missing_payloads"]["items"]] == ["2001:db8::/32"]
    assert behind["missing_aspas"]["items"] == [{"customer": 64496, "providers": [64497]}]
    assert "is 2 manifests and " in holdmark.run("ccr", "find", "first.ccr.gz").stdout

    for name, status in (("empty.ccr", "absent"), ("anchors.ccr", "not-recorded")):
        assert (find(name)["current"], find(name)["manifests"][0]["status"]) == (False, status)

    wait_for(lambda: validated("second.ccr"), "a validation that holds the changes")
    ahead = find("second.ccr", env={"HOLDMARK_HOME": str(tmp_path / "earlier")})
    assert (ahead["manifests"][0]["status"], codes(ahead, "warnings")) == ("ahead", ["ccr.foreign-manifest"])
