"""A record's files as pages show them, and the links by which programs find them."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath
from urllib.parse import quote

from babel.numbers import format_decimal

from crosswalks.meaning import genre_of
from gateway.assets.media_types import suffix_of
from gateway.catalogue.editions import current_edition, file_url, files_of, may_read
from gateway.catalogue.links import link_formats
from gateway.model.audience import Access
from gateway.model.editions import Edition, File
from gateway.store.stored import StoredRecord
from gateway.web.context import current_audience, current_gateway
from gateway.web.translations import N_, current_language
from schemas.text import is_web_link

USE_LABELS = {
    "original": N_("Document or page"),
    "supplement": N_("Supplement"),
    "ocr": N_("Recognised text"),
    "licence": N_("Licence"),
    "master": N_("Master copy"),
}
ACCESS_LABELS = {
    Access.PUBLIC: N_("Everybody"),
    Access.RESTRICTED: N_("Those with permission to view"),
    Access.PRIVATE: N_("Staff only"),
}

# Proxies refuse a response whose headers pass 4 kB.
_SIGNPOST_BYTES = 1500
_SCHEMA_TYPES = {
    "article": "ScholarlyArticle",
    "book": "Book",
    "chapter": "Chapter",
    "dataset": "Dataset",
    "map": "Map",
    "photograph": "Photograph",
    "report": "Report",
    "thesis": "Thesis",
}


@dataclass(frozen=True, slots=True)
class ShownFile:
    file: File
    url: str
    kind: str
    size: str
    use: str


@dataclass(frozen=True, slots=True)
class ShownFiles:
    """What the asker may know of the current edition."""

    edition: Edition
    files: list[ShownFile]
    main: ShownFile | None
    restricted: int
    """How many more there are for those with the right to view."""
    opens: int
    """When the first embargo ends; zero if there is none."""
    earlier: list[tuple[Edition, ShownFile]]
    """The main files of earlier editions, newest first."""


def shown_files(stored: StoredRecord, link: str) -> ShownFiles | None:
    if (edition := current_edition(stored)) is None:
        return None
    audience, readable, closed = current_audience(), [], []
    for file in files_of(current_gateway(), stored, edition):
        if may_read(stored, edition, file, audience):
            readable.append(_shown(file, edition, link))
        elif file.access != Access.PRIVATE:
            closed.append(file)
    earlier = [
        (each, _shown(each.main, each, link))
        for each in reversed(stored.editions)
        if each.number < edition.number and each.is_live() and each.main
        if may_read(stored, each, each.main, audience)
    ]
    return ShownFiles(
        edition,
        readable,
        next((each for each in readable if each.file == edition.main), None),
        sum(not each.is_embargoed() for each in closed),
        min((each.embargo for each in closed if each.is_embargoed()), default=0),
        earlier,
    )


def scholar_tags(shown: ShownFiles | None, link: str) -> list[tuple[str, str]]:
    """Google Scholar takes a PDF only from beneath the page that describes it."""
    if shown is None:
        return []
    candidates = (each for each in (shown.main, *shown.files) if each)
    pdfs = (each for each in candidates if each.file.media_type == "application/pdf")
    pdf = next((each for each in pdfs if each is shown.main or each.file.use == "original"), None)
    return [("citation_abstract_html_url", link), *([("citation_pdf_url", pdf.url)] if pdf else [])]


def signposts(stored: StoredRecord, shown: ShownFiles | None, link: str) -> str:
    """The links of FAIR Signposting, as many as fit in a header, the most needed first."""
    chosen, room = [], _SIGNPOST_BYTES
    for url, parameters in _signposts(stored, shown, link):
        text = f"<{quote(url, safe='%/:=&?~#+!$,;@()*[]')}>; {parameters}"
        if (room := room - len(text)) < 0:
            break
        chosen.append(text)
    return ", ".join(chosen)


def _signposts(
    stored: StoredRecord, shown: ShownFiles | None, link: str
) -> Iterator[tuple[str, str]]:
    record, attributes = stored.record, current_gateway().attributes
    numbers = attributes.values(record, "identifier")
    doi = next((each.normal for each in numbers if each.scheme == "DOI"), None)
    yield f"https://doi.org/{quote(doi)}" if doi else link, 'rel="cite-as"'
    genre = genre_of(record, attributes)
    for kind in ("AboutPage", _SCHEMA_TYPES.get(genre.name if genre else "", "CreativeWork")):
        yield f"https://schema.org/{kind}", 'rel="type"'
    licences = (each.uri or each.text for each in attributes.values(record, "license"))
    if licence := next(filter(is_web_link, licences), None):
        yield licence, 'rel="license"'
    for form in link_formats().values():
        if form.suffix in ("dc", "jsonld", "ttl"):
            yield f"{link}.{form.suffix}", f'rel="describedby"; type="{form.media_type}"'
    files = sorted(shown.files, key=lambda each: each is not shown.main) if shown else []
    items = [
        (each.url, f'rel="item"; type="{each.file.media_type}"')
        for each in files
        if each.file.use in ("original", "supplement")
    ]
    authors = (each.uri for each in attributes.values(record, "creator"))
    yield from items[:1]
    yield from [(uri, 'rel="author"') for uri in authors if uri and is_web_link(uri)][:5]
    yield from items[1:]


def kind_of(file: File) -> str:
    """Such as PDF: by its media type, else by its name."""
    if file.media_type == "application/xml":  # Python's first suffix for it is .xsl.
        return "XML"
    suffix = suffix_of(file.media_type) or PurePosixPath(file.path).suffix
    return suffix[1:8].upper()


def size_of(size: float) -> str:
    units = ["B", "kB", "MB", "GB", "TB"]
    while size >= 999.5 and len(units) > 1:
        size, units = size / 1000, units[1:]
    number = format_decimal(size, "0.#" if size < 10 else "0", locale=current_language().locale)
    return f"{number}\N{NO-BREAK SPACE}{units[0]}"


def _shown(file: File, edition: Edition, link: str) -> ShownFile:
    size = "" if file.url else size_of(file.size)
    return ShownFile(file, file_url(link, edition, file), kind_of(file), size, USE_LABELS[file.use])
