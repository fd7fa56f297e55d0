"""OCR of the scans that came without text."""

from collections.abc import Callable, Iterable
from contextlib import suppress

import msgspec
from msgspec.structs import replace

from gateway.catalogue.base import Catalogue
from gateway.derivatives import programs, tasks
from gateway.derivatives.contents import derive_contents, keep, keep_contents
from gateway.derivatives.documents import Document, limits_of, source_of
from gateway.derivatives.model import Contents, DerivativeError
from gateway.derivatives.pages import arrange, ocr_name
from gateway.derivatives.worker import in_worker
from gateway.model.editions import Edition
from gateway.store.stored import StoredRecord

_KEEP_EVERY = 20
"""A job that is killed loses no more pages than this."""
_MOST_LANGUAGES = 3
_TESSERACT_NAMES = {"zho": ("chi_sim", "chi_tra"), "nob": ("nor",), "nno": ("nor",)}


def is_available(catalogue: Catalogue) -> bool:
    return catalogue.settings.ocr and programs.is_installed("tesseract")


def unread_scans(
    edition: Edition, read: list[tuple[Document, Contents]]
) -> dict[Document, list[int]]:
    """The leaves that wait for OCR: not those whose text was deposited beside them."""
    waiting: dict[Document, list[int]] = {}
    for page in arrange(edition, read):
        if page.wording.leaf.is_scan:
            waiting.setdefault(page.picture.document, []).append(page.picture.position)
    return waiting


def languages_for(catalogue: Catalogue, stored: StoredRecord) -> str:
    """Tesseract's names of the languages to read a record's scans in."""
    import pycountry

    listing = programs.run("tesseract", "--list-langs").decode(errors="replace")
    installed = [name for name in listing.splitlines()[1:] if name != "osd"]
    wanted = catalogue.settings.ocr_languages.split("+") if catalogue.settings.ocr_languages else []
    for name in wanted or ([] if installed else ["eng"]):
        if name not in installed:
            package = f"tesseract-ocr-{name.lower().replace('_', '-')}"
            raise DerivativeError(f"Tesseract lacks the language {name}. Install {package}.")
    own: list[str] = []
    for value in catalogue.attributes.values(stored.record, "language"):
        with suppress(LookupError):
            code = pycountry.languages.lookup((value.normal or "").partition("-")[0]).alpha_3
            own += [name for name in _TESSERACT_NAMES.get(code, (code,)) if name in installed]
    usual = ["eng"] if "eng" in installed else installed
    return "+".join(wanted or list(dict.fromkeys(own or usual))[:_MOST_LANGUAGES])


def recognise(
    catalogue: Catalogue,
    document: Document,
    positions: Iterable[int],
    languages: str,
    on_page: Callable[[], None],
) -> None:
    """Read these leaves. `on_page` may raise to stop, and what was read until then is kept."""
    kept = derive_contents(catalogue, document)
    leaves, problem = list(kept.leaves), kept.problem

    def save() -> Contents:
        new = replace(kept, leaves=tuple(leaves), problem=problem)
        return kept if new == kept else keep_contents(catalogue, document, new)

    try:
        with source_of(catalogue, document) as source:
            for done, position in enumerate(positions, 1):
                leaf = replace(leaves[position], is_scan=False)
                how = source, position, leaf, languages
                try:
                    read, words = in_worker(limits_of(catalogue), tasks.recognise, *how)
                except DerivativeError as error:
                    problem = problem or f"OCR failed on page {position + 1}. {error}"
                else:
                    # A few words of real text are better than the same words recognised.
                    if len(read.text) > 2 * len(leaf.text):
                        keep(catalogue, document, ocr_name(position), msgspec.json.encode(words))
                        leaf = read
                leaves[position] = leaf
                kept = kept if done % _KEEP_EVERY else save()
                on_page()
    finally:
        save()
