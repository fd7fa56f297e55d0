"""Crossref's XML, as deposited and as queried. A work is nested in its journal, book or meeting."""

from collections import Counter
from collections.abc import Iterator
from copy import deepcopy
from urllib.parse import quote

from lxml import etree

from crosswalks.formats.xml.dialects.reshaping import flatten, named, take_out, unwrap
from crosswalks.formats.xml.dividing import Unit
from crosswalks.formats.xml.documents import XmlDocument, stable_identifier
from crosswalks.formats.xml.element_values import Element, text_of
from schemas import clean_text
from schemas.envelope import local_name

_WORKS = ("journal_article", "content_item", "conference_paper", "dataset")
_BOOKS = ("book_metadata", "book_series_metadata", "book_set_metadata")
_WHOLES = (
    *_BOOKS,
    *("proceedings_metadata", "proceedings_series_metadata", "database_metadata"),
    *("report-paper_metadata", "report-paper_series_metadata", "standard_metadata"),
    *("journal_issue", "journal_metadata"),
)
_RUNNING_TEXT = ("title", "subtitle", "original_language_title", "p")
_DOI = "{*}doi_data/{*}doi"


def units(root: Element, key: str | None = None) -> Iterator[Unit]:
    """Each work, inside a copy of what is around it."""
    holders = [each for each in named(root, "crossref", "body") if not named(each, "query")]
    is_deposit = local_name(root.tag) == "doi_batch"
    found = [one for h in holders for c in list(h) if len(c) for one in _each_work(c, is_deposit)]
    failures = named(root, "error") + root.findall(".//{*}query[@status='unresolved']")
    found += [("", each) for each in failures]
    taken: Counter[str] = Counter()
    for doi, content in found:
        element = etree.Element("crossref")
        element.append(take_out(content))
        taken[doi] += 1
        name = quote(doi, safe="/") + f"~{taken[doi]}" * (taken[doi] > 1 or not doi)
        yield Unit(name, element)


def _each_work(container: Element, is_deposit: bool) -> Iterator[tuple[str, Element]]:
    works = [take_out(each) for each in named(container, *_WORKS)]
    whole = _whole(container)
    # A deposit registers a book along with its chapters. A query is about the chapter alone.
    is_registered = whole.find(_DOI) is not None and not local_name(whole.tag).startswith("journal")
    if not works or (is_deposit and is_registered):
        yield _doi(whole), deepcopy(container)
    for work in works:
        around = deepcopy(container)
        around.append(work)
        yield _doi(work), around


def _doi(work: Element) -> str:
    return clean_text(work.findtext(_DOI) or "").lower()


def _whole(container: Element) -> Element:
    return next((e for name in _WHOLES for e in container.iterchildren("{*}" + name)), container)


def document(source: Element) -> XmlDocument:
    """The work's fields, then its ``genre``, then the ``host`` that it is part of."""
    if local_name(source.tag) != "crossref" and (first := next(units(source), None)):
        source = first.element
    container = next(source.iterchildren("*"), source)
    root = etree.Element("work")
    found = XmlDocument(root, "crossref")
    if local_name(container.tag) in ("error", "query"):
        found.skipped = f"Crossref found no record: {clean_text(text_of(container))[:200]}"
        return found
    work = next(iter(named(container, *_WORKS)), _whole(container))
    found.fallback_identifier = stable_identifier([_doi(work)])
    root.extend(list(work))
    etree.SubElement(root, "genre").text = _genre(work, container)
    if work is not container:
        take_out(work)
        etree.SubElement(root, "host").extend(list(container))
        unwrap(root[-1], [name for name in _WHOLES if name != "journal_issue"])
    for element in named(root, *_RUNNING_TEXT):
        flatten(element, ("p", "break"))
    return found


def _genre(work: Element, container: Element) -> str:
    name = local_name(work.tag)
    if name == "content_item":
        return work.get("component_type", "chapter")
    if name == "posted_content":
        return work.get("type", "preprint")
    if name in _BOOKS:
        return container.get("book_type", "book").replace("other", "book")
    return name.removesuffix("_metadata").removesuffix("_series")
