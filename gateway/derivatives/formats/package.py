"""Documents that are a ZIP of XML: Office Open XML, OpenDocument and EPUB."""

import posixpath
import re
from collections.abc import Iterator
from urllib.parse import unquote
from zipfile import BadZipFile, ZipFile

from gateway.derivatives.formats import plain
from gateway.derivatives.formats.layout import Element
from gateway.derivatives.formats.markup import LARGEST, parse_html, parse_xml, text_of
from gateway.derivatives.model import Contents, DerivativeError, Leaf, Source

_WORD_PARTS = ("footnotes", "endnotes", "header", "footer")
# Deleted text, codes of fields, the places of drawings, and a text box's second copy.
_NOT_TEXT = (
    *("del", "moveFrom", "instrText", "fld", "rPh", "Fallback"),
    *("positionH", "positionV", "pctWidth", "pctHeight", "timing", "extLst"),
)
_BREAKS = ("p", "br", "cr", "tab", "ptab", "noBreakHyphen")
_ODF_NOT_TEXT = ("tracked-changes", "annotation", "binary-data", "note-citation", "forms")
_ODF_BREAKS = ("p", "h", "s", "tab", "line-break")


class _Package:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._room = 2 * LARGEST
        self.names = set(archive.namelist())

    def data(self, name: str) -> bytes:
        if name not in self.names:
            raise DerivativeError("It is damaged: a part of it is missing.")
        self._room -= self._archive.getinfo(name).file_size
        if self._room < 0:
            raise DerivativeError(f"It unpacks to more than {2 * LARGEST >> 20} MB of markup.")
        return self._archive.read(name)

    def xml(self, name: str) -> Element:
        return parse_xml(self.data(name))

    def related(self, name: str) -> dict[str, tuple[str, str]]:
        """The parts that a part refers to, by id: the last word of the relation, and the name."""
        folder, base = posixpath.split(name)
        listing = posixpath.join(folder, "_rels", f"{base}.rels")
        links = self.xml(listing).iter("{*}Relationship") if listing in self.names else ()
        return {
            link.get("Id", ""): (link.get("Type", "").rpartition("/")[2], target)
            for link in links
            if (target := _beside(name, link.get("Target", ""))) in self.names
        }

    def parts(self, name: str, *relations: str) -> list[str]:
        found = self.related(name).values()
        return [part for wanted in relations for relation, part in found if relation == wanted]

    def ordered(self, name: str, root: Element, tag: str) -> Iterator[tuple[Element, str]]:
        """The slides or sheets that `root` lists, each with the name of its part."""
        related = self.related(name)
        for each in root.iter(tag):
            ids = (str(value) for key, value in each.items() if str(key).endswith("}id"))
            if found := related.get(next(ids, "")):
                yield each, found[1]


def _beside(name: str, reference: str) -> str:
    path = posixpath.join("/", posixpath.dirname(name), unquote(reference.partition("#")[0]))
    return posixpath.normpath(path).lstrip("/")


def read(source: Source) -> Contents:
    try:
        archive = ZipFile(source.path)
    except BadZipFile:
        raise DerivativeError("It is damaged, or needs a password.") from None
    with archive:
        package = _Package(archive)
        if "META-INF/container.xml" in package.names:
            return _epub(package)
        if "content.xml" in package.names:
            return _open_document(package)
        for main in package.parts("", "officeDocument"):
            root = package.xml(main)
            kind = str(root.tag).rpartition("}")[2]
            return {"presentation": _slides, "workbook": _sheets}.get(kind, _word)(
                package, main, root
            )
    raise DerivativeError("It is damaged: a part of it is missing.")


def _office_text(*roots: Element) -> str:
    return "\n".join(text_of(root, unseen=_NOT_TEXT, blocks=_BREAKS) for root in roots)


def _word(package: _Package, main: str, root: Element) -> Contents:
    return plain.of_text(_office_text(root, *map(package.xml, package.parts(main, *_WORD_PARTS))))


def _slides(package: _Package, main: str, root: Element) -> Contents:
    leaves = []
    for _, slide in package.ordered(main, root, "{*}sldId"):
        parts = slide, *package.parts(slide, "diagramData", "notesSlide")
        leaves.append(Leaf(_office_text(*map(package.xml, parts))))
    return Contents(tuple(leaves))


def _sheets(package: _Package, main: str, root: Element) -> Contents:
    tables = map(package.xml, package.parts(main, "sharedStrings"))
    shared = [_office_text(each) for table in tables for each in table.iter("{*}si")]

    def cell_text(cell: Element) -> str:
        if (inline := cell.find("{*}is")) is not None:
            return _office_text(inline)
        value = cell.findtext("{*}v") or ""
        return shared[int(value)] if value and cell.get("t") == "s" else value

    leaves = []
    for sheet, part in package.ordered(main, root, "{*}sheet"):
        rows = (map(cell_text, row.iter("{*}c")) for row in package.xml(part).iter("{*}row"))
        leaves.append(Leaf("\n".join(map(" ".join, rows)), label=sheet.get("name", "")))
    return Contents(tuple(leaves))


def _open_document(package: _Package) -> Contents:
    manifest = "META-INF/manifest.xml"
    if manifest in package.names and b"encryption-data" in package.data(manifest):
        raise DerivativeError("It needs a password.")
    root = package.xml("content.xml")
    parts = root.findall("{*}body/*/{*}page") or root.findall("{*}body/{*}spreadsheet/{*}table")
    texts = (
        text_of(each, unseen=_ODF_NOT_TEXT, blocks=_ODF_BREAKS)
        for each in parts or root.findall("{*}body")
    )
    return Contents(tuple(map(Leaf, texts)))


def _epub(package: _Package) -> Contents:
    container = package.xml("META-INF/container.xml")
    name = next(container.iter("{*}rootfile")).get("full-path", "")
    root = package.xml(name)
    items = {each.get("id"): _beside(name, each.get("href", "")) for each in root.iter("{*}item")}
    spine = (items.get(each.get("idref"), "") for each in root.iter("{*}itemref"))
    chapters = [each for each in spine if each in package.names]
    if (listing := "META-INF/encryption.xml") in package.names:
        locked = re.findall(r'URI="([^"]+)"', package.data(listing).decode(errors="replace"))
        if set(map(unquote, locked)).intersection(chapters):
            raise DerivativeError("It is locked against copying.")
    return plain.of_text("\n".join(text_of(parse_html(package.data(each))) for each in chapters))
