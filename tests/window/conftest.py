import pytest

from support import lacking
from window.desktop import Desktop
from window.driver import APP


@pytest.fixture
def bare_desktop(holdmark):
    """It has no keyring. No built-in anchor is in force, so that nothing can reach a real registry."""
    if not APP.exists():
        lacking("holdmark-desktop")
    for anchor in holdmark.json("anchor", "list")["anchors"]:
        holdmark.run("anchor", "remove", anchor["name"])
    with Desktop(holdmark.env) as desktop:
        yield desktop.open(keyring=False)


@pytest.fixture
def desktop(bare_desktop, holdmark):
    """The command line shares its keyring."""
    bare_desktop.start_keyring()
    holdmark.env = bare_desktop.env
    return bare_desktop


@pytest.fixture
def laptop(ca):
    """Its keys are under the passphrase file."""
    with Desktop(ca.env) as desktop:
        desktop.env.update(ca.env)
        yield desktop.open(keyring=False)
