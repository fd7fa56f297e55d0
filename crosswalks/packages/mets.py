"""The files that METS names: their uses, pages and names."""

import re
from collections import defaultdict
from dataclasses import replace
from hashlib import sha256
from mimetypes import guess_type
from posixpath import basename
from urllib.parse import unquote

from crosswalks.formats.xml.element_values import Element, text_of
from crosswalks.packages.access import CLOSED, OPEN, Rule, stated_rule, strictest
from crosswalks.packages.descriptions import fields_of
from crosswalks.packages.dspace import bundle_use
from crosswalks.packages.embedded import Embedded
from crosswalks.packages.mets_rights import Rights
from crosswalks.packages.model import (
    FileSet,
    Package,
    PackedFile,
    Use,
    declared_checksum,
    described,
    with_distinct_paths,
)
from crosswalks.packages.trees import Opener, PackageError, Tree, normal
from schemas import Item
from schemas.envelope import local_name
from schemas.text import is_web_link

_GROUPS: tuple[tuple[str, Use, Rule], ...] = (
    ("LICEN[CS]E", "licence", CLOSED),
    ("MASTER|PRESERVATION|ARCHIV", "master", CLOSED),
    ("METADATA|DOCUMENTATION|ADMIN|INTERNAL|SCHEMA|TECHMD|^SWORD|^ORE$", "supplement", CLOSED),
    ("THUMB|TEASER|^MIN$", "supplement", OPEN),
)
_TEXT = re.compile("ALTO|FULLTEXT|OCR|^TE?XT")
_BEST_IMAGES = ("MAX", "DEFAULT", "PRESENTATION")


def mets_package(
    item: Item, root: Element, tree: Tree, embedded: Embedded, *, strict: bool
) -> Package:
    """Unless `strict`, METS that came with none of its files is a description and no more."""
    mets = _Mets(root, tree, embedded)
    if root.find("{*}dmdSec") is None and (title := mets.label):
        digest = sha256(item.original.data if item.original else b"").hexdigest()
        key = root.get("OBJID") or f"sha256:{digest}"
        item = described(item.position, [("id", key), ("title", title)])
    elements = root.findall("{*}fileSec//{*}file")
    try:
        found = [(each, file) for each in elements if (file := mets.file(each))]
    except PackageError as error:
        return Package(item, problem=str(error))
    if mets.absent and not mets.present and not strict:
        return Package(item, notes=["the files that METS names are not there, so none were taken"])
    groups = [_group(element) for element, _ in found]
    files = with_distinct_paths(_one_of_each_to_a_page([file for _, file in found], groups))
    primary = (
        f.path for (e, _), f in zip(found, files, strict=True) if e.get("ID") in mets.primary
    )
    main = next(primary, None)
    files.sort(key=lambda file: file.page)
    return Package(item, [FileSet(files, main)] if files else [], notes=mets.notes)


class _Mets:
    def __init__(self, root: Element, tree: Tree, embedded: Embedded) -> None:
        self.notes: list[str] = []
        self.absent = self.present = False
        self._tree, self._embedded, self._rights = tree, embedded, Rights(root)
        self._is_dspace = "dspace" in f"{root.get('PROFILE')} {root.get('TYPE')}".lower()
        tops = root.findall("{*}structMap/{*}div")
        self.label = next(filter(None, (each.get("LABEL") for each in (root, *tops))), "")
        pointers = root.iterfind("{*}structMap/{*}div/{*}fptr")
        self.primary = {each.get("FILEID") for each in pointers if self._is_dspace}
        # What closes one chapter closes the whole, since a whole PDF would show the chapter.
        logical = root.findall("{*}structMap[@TYPE='LOGICAL']//{*}div")
        self._rule = self._rights.of_object & strictest(
            [
                self._rights.rule([*tops, *(d for d in logical if d.find("{*}fptr") is None)]),
                *(stated_rule(fields_of(each)) for each in root.iterfind("{*}dmdSec")),
            ]
        )
        self._divisions: dict[str, list[Element]] = defaultdict(list)
        for pointer in root.iterfind("{*}structMap//*[@FILEID]"):
            self._divisions[pointer.get("FILEID", "")] += pointer.iterancestors("{*}div")
        self._pages = {page: number for number, page in enumerate(_pages(root), 1)}

    def file(self, element: Element) -> PackedFile | None:
        group, divisions = _group(element), self._divisions[element.get("ID", "")]
        path, opener, url = self._content(element, group)
        if not (opener or url):
            self.notes.append("files that METS gives no place or address for were left out")
            return None
        media_type = element.get("MIMETYPE") or guess_type(path)[0] or ""
        page = next((each for each in divisions if each in self._pages), None)
        use, rule = bundle_use(group) if self._is_dspace else _use(group, media_type)
        label = "" if page is None else page.get("ORDERLABEL") or page.get("LABEL") or ""
        if self._is_dspace:
            sections = self._rights.sections(element)
            said = dict(field for each in sections for field in fields_of(each))
            # An AIP's files are numbered, and their names are in their metadata.
            name = (said.get("dc.title.") or said.get("originalName") or "").strip()
            path = re.sub(r"[/\\]", "_", name) if name.strip(".") else path
            label = said.get("dc.description.", label)
        subject = [element, *element.iterancestors("{*}fileGrp", "{*}file"), *divisions]
        size, kind = element.get("SIZE", "").strip(), element.get("CHECKSUMTYPE", "")
        return PackedFile(
            path,
            opener,
            url,
            use,
            0 if page is None else self._pages[page],
            label.strip(" -"),
            rule & self._rule & self._rights.rule(subject),
            declared_checksum(kind, element.get("CHECKSUM", ""), self.notes) if opener else {},
            int(size) if re.fullmatch(r"[1-9][0-9]{0,17}", size) else None,
            media_type,
        )

    def _content(self, element: Element, group: str) -> tuple[str, Opener | None, str]:
        """A file's path, and either what opens it or its address."""
        name = element.get("ID", "file")
        if (encoded := element.find("{*}FContent/{*}binData")) is not None:
            self.present = True
            return name, self._embedded.opener(encoded, name), ""
        places = [each for each in map(_place, element.iterfind("{*}FLocat")) if each]
        links = [place for place in places if is_web_link(place)]
        local = [place for place in places if not re.match(r"(?!file:)\w{2,}:(//|\S+:)", place)]
        for path in (spelling for each in local for spelling in (each, unquote(each))):
            if self._tree.answers_to(path):
                self.present = True
                return normal(path), self._tree.opener(path), ""
        if links:
            last = unquote(basename(re.split("[?#]", links[0])[0])).strip(". ")
            steps = (re.sub(r"[^\w.-]", "_", step)[-100:] for step in (group, last or name) if step)
            return "/".join(steps), None, links[0]
        self.absent |= bool(local)
        return (normal(local[0]), self._tree.opener(local[0]), "") if local else ("", None, "")


def _place(location: Element) -> str:
    places = (str(v) for k, v in location.items() if local_name(str(k)) in ("href", "LOCREF"))
    return re.sub(r"^file:(//(?!/))?(?!/)", "", next(places, text_of(location)).strip())


def _group(file: Element) -> str:
    uses = (each.get("USE") for each in (*file.iterancestors("{*}fileGrp"), file))
    return next(filter(None, uses), "")


def _use(group: str, media_type: str) -> tuple[Use, Rule]:
    for names, use, rule in _GROUPS:
        if re.search(names, group.upper()):
            return use, rule
    is_text = "xml" in media_type or media_type.startswith("text/") or group.upper() == "FULLTEXT"
    if is_text and _TEXT.search(f"{group} {media_type}".upper()) and "pdf" not in media_type:
        return "ocr", OPEN
    return "original", OPEN


def _pages(root: Element) -> list[Element]:
    for structure in root.iterfind("{*}structMap"):
        pages = [d for d in structure.iter("{*}div") if d.get("TYPE", "").lower().endswith("page")]
        if pages and structure.get("TYPE", "").upper() != "LOGICAL":
            orders = [page.get("ORDER", "").strip() for page in pages]
            if len(set(orders)) == len(pages) and all(
                map(re.compile("[0-9]{1,9}").fullmatch, orders)
            ):
                pages.sort(key=lambda page: int(page.get("ORDER", "")))
            return pages
    return []


def _one_of_each_to_a_page(files: list[PackedFile], groups: list[str]) -> list[PackedFile]:
    """A page comes in several sizes and transcriptions. All but the best become supplements."""

    def merit(place: int) -> tuple[object, ...]:
        file, group = files[place], groups[place].upper()
        return (
            file.open is not None,
            file.media_type.startswith("image/"),
            "ALTO" in f"{group} {file.media_type} {file.path}".upper(),
            "xml" in file.media_type or "html" in file.media_type,
            *(group == name for name in _BEST_IMAGES),
        )

    rivals = defaultdict(list)
    for place, file in enumerate(files):
        if file.page and file.use in ("original", "ocr"):
            rivals[file.page, file.use].append(place)
    lesser = {p for places in rivals.values() for p in sorted(places, key=merit, reverse=True)[1:]}
    return [replace(f, use="supplement") if p in lesser else f for p, f in enumerate(files)]
