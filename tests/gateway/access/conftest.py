import pytest
from argon2 import PasswordHasher

from gateway.access import passwords
from tests.gateway.signing_in import admin, app, signed_in

__all__ = ["admin", "app", "signed_in"]


@pytest.fixture
def client(app):
    return app.test_client()


@pytest.fixture(autouse=True)
def _quick_hashes(request, monkeypatch):
    """The real parameters are slow by design. A test that asks for `real_hashes` has them."""
    if "real_hashes" not in request.fixturenames:
        monkeypatch.setattr(passwords, "_hasher", PasswordHasher(1, 8, 1))


@pytest.fixture
def real_hashes():
    pass
