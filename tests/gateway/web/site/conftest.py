from tests.browser import browser, open_page
from tests.gateway.web.site.library import library, site

__all__ = ["browser", "library", "open_page", "site"]
