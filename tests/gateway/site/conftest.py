from tests.gateway.site.library import library, site

__all__ = ["library", "site"]
