from tests.gateway.editing.conftest import (
    admin,
    app,
    gateway,
    lalka,
    partner,
    secret,
    server,
    signed_in,
)
from tests.gateway.search.conftest import shelf

__all__ = ["admin", "app", "gateway", "lalka", "partner", "secret", "server", "shelf", "signed_in"]
