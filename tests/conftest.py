from contextlib import ExitStack

import pytest

pytest.register_assert_rewrite("support")

from ca.harness import Delegated, Relay  # noqa: E402
from support import shared_path  # noqa: E402
from support.clock import Clock  # noqa: E402
from support.faults import build_library  # noqa: E402
from support.forge import World  # noqa: E402
from support.krill import Registry  # noqa: E402
from support.office import Erik  # noqa: E402
from support.plan import pytest_addoption, pytest_collection_modifyitems  # noqa: E402, F401
from support.product import Holdmark  # noqa: E402
from support.served import Served  # noqa: E402
from support.servers import Web  # noqa: E402


@pytest.fixture
def holdmark(tmp_path):
    return Holdmark(tmp_path / "work")


@pytest.fixture(scope="session")
def shared():
    return shared_path()


@pytest.fixture(scope="session")
def fault_library(tmp_path_factory):
    return build_library(tmp_path_factory.mktemp("faults"))


@pytest.fixture
def clock():
    with Clock() as clock:
        yield clock.open()


@pytest.fixture(scope="module")
def registry(tmp_path_factory):
    registry = Registry(tmp_path_factory.mktemp("krill"))
    try:
        registry.up()
        yield registry
    finally:
        registry.down()


@pytest.fixture(scope="session")
def tls(tmp_path_factory):
    return tmp_path_factory.mktemp("tls")


@pytest.fixture
def web(tls):
    with Web(tls) as web:
        yield web


@pytest.fixture
def served(holdmark, web):
    return Served(holdmark, web)


@pytest.fixture
def erik_relay(served, tls):
    with Erik(tls, served.world) as relay:
        yield relay


@pytest.fixture
def world(holdmark):
    return World(holdmark.folder / ".world")


@pytest.fixture
def relay(registry):
    with Relay(registry) as relay:
        yield relay
        relay.shutdown()


@pytest.fixture
def own_registry(tmp_path):
    """Starts a Krill that no other test shares."""
    with ExitStack() as stack:

        def start(name):
            registry = Registry(tmp_path / name)
            stack.callback(registry.down)
            registry.up()
            relay = stack.enter_context(Relay(registry))
            stack.callback(relay.shutdown)
            return relay

        yield start


@pytest.fixture
def newcomer(tmp_path, relay):
    return Delegated(tmp_path / "laptop", relay)


@pytest.fixture
def ca(newcomer):
    return newcomer.enrol()
