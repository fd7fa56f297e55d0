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

__all__ = ["admin", "app", "gateway", "lalka", "partner", "secret", "server", "signed_in"]
