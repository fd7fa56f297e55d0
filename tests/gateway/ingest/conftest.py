import pytest

from tests.gateway.web.admin.conftest import admin, app, colleague, librarian, signed_in

__all__ = ["admin", "app", "colleague", "librarian", "signed_in"]


@pytest.fixture
def no_text(monkeypatch):
    """Reading text starts processes, and has tests of its own."""
    monkeypatch.setattr("gateway.records.full_text.make_searchable", lambda *_, **__: [])
