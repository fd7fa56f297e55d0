import pytest

from tests.gateway.signing_in import admin, app, signed_in  # noqa: F401
from tests.gateway.web.admin.visitor import Visitor


@pytest.fixture
def librarian(admin):  # noqa: F811
    return Visitor(admin)


@pytest.fixture
def colleague(signed_in):  # noqa: F811
    """Gives a visitor who has only the given rights."""
    return lambda *rights: Visitor(signed_in(*rights))
