from tests.gateway.web.admin.conftest import admin, app, colleague, librarian, signed_in

__all__ = ["admin", "app", "colleague", "librarian", "signed_in"]
