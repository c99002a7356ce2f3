import pytest

from ca.harness import Delegated, Relay


@pytest.fixture
def relay(registry):
    with Relay(registry) as relay:
        yield relay
        relay.shutdown()


@pytest.fixture
def newcomer(tmp_path, relay):
    return Delegated(tmp_path / "laptop", relay)


@pytest.fixture
def ca(newcomer):
    return newcomer.enrol()
