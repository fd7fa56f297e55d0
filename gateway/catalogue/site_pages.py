"""The library's own About, Contact and Privacy pages, as Markdown in each language."""

from gateway.catalogue.base import Catalogue
from schemas import GatewayError
from schemas.text import legal_xml

PAGES = ("about", "contact", "privacy")
LONGEST_PAGE = 20_000
_KIND = "site-page"


def written_pages(catalogue: Catalogue) -> dict[str, dict[str, str]]:
    """The texts of each page that has any, by language tag."""
    pages: dict[str, dict[str, str]] = {page: {} for page in PAGES}
    for name, text in catalogue.store.documents.all(_KIND).items():
        page, _, language = name.partition(" ")
        pages[page][language] = text
    return {page: texts for page, texts in pages.items() if texts}


def save_page(catalogue: Catalogue, page: str, language: str, text: str) -> None:
    """An empty text takes the page away in that language."""
    text = legal_xml(text.replace("\r\n", "\n")).strip()
    if len(text) > LONGEST_PAGE:
        raise GatewayError(f"A page can have up to {LONGEST_PAGE:,} characters. Shorten it.")
    if text:
        catalogue.store.documents.put(_KIND, f"{page} {language}", text)
    else:
        catalogue.store.documents.remove(_KIND, f"{page} {language}")
