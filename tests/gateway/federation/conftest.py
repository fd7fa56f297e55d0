from tests.gateway.web.site.library import library, site

__all__ = ["library", "site"]
