from tests.gateway.access.conftest import _quick_hashes, admin, app, client, real_hashes, signed_in

__all__ = ["_quick_hashes", "admin", "app", "client", "real_hashes", "signed_in"]
