import time
from types import SimpleNamespace

import pytest

from gateway.store import changes
from gateway.web import create_app
from tests.provider.oai_client import OaiClient


@pytest.fixture
def gateway(make_gateway):
    return make_gateway(repository_identifier="library.example.org", oai_page_size=2)


@pytest.fixture
def oai(gateway):
    return OaiClient(create_app(gateway))


@pytest.fixture
def clock(monkeypatch):
    """The store's view of the time, which moves only when `seconds` is changed."""
    clock = SimpleNamespace(seconds=int(time.time()) + 100)
    monkeypatch.setattr(changes, "time", SimpleNamespace(time=lambda: clock.seconds))
    return clock
