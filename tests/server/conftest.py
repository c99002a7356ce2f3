import itertools

import pytest

from server.harness import Server, tls_files

NAMES = (f"p{number}" for number in itertools.count())


@pytest.fixture(scope="session")
def tls(tmp_path_factory):
    return tls_files(tmp_path_factory.mktemp("tls"))


@pytest.fixture(scope="module")
def server(tmp_path_factory, tls):
    with Server(tmp_path_factory.mktemp("server"), tls) as server:
        yield server


@pytest.fixture
def own_server(tmp_path, tls):
    with Server(tmp_path, tls) as server:
        yield server


@pytest.fixture
def alice(server):
    """A new publisher, added while the server runs."""
    return server.add(next(NAMES))
