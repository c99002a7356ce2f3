import pytest

pytest.register_assert_rewrite("support")

from support import shared_path  # noqa: E402
from support.krill import Registry  # noqa: E402
from support.product import Holdmark  # noqa: E402


@pytest.fixture
def holdmark(tmp_path):
    return Holdmark(tmp_path / "work")


@pytest.fixture(scope="session")
def shared():
    return shared_path()


@pytest.fixture(scope="module")
def registry(tmp_path_factory):
    registry = Registry(tmp_path_factory.mktemp("krill"))
    try:
        registry.up()
        yield registry
    finally:
        registry.down()
