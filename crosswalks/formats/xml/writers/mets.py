"""The METS 1.12 writer: a record's MODS, with its editions and their files."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from hashlib import sha256
from typing import NamedTuple
from urllib.parse import quote

from crosswalks.formats.xml.writers.mods import ModsWriter
from crosswalks.writers.markup import CollectionWriter, is_uri, leaf, wrap
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema, Record
from schemas.namespaces import XSI
from schemas.text import escape_attribute, legal_utf8

_METS = "http://www.loc.gov/METS/"
_SCHEMA = "http://www.loc.gov/standards/mets/mets.xsd"
_NAMESPACES = {
    "xmlns:mets": _METS,
    "xmlns:xlink": "http://www.w3.org/1999/xlink",
    "xmlns:xsi": XSI,
    "xsi:schemaLocation": f"{_METS} {_SCHEMA}",
}
_RIGHTS = "http://cosimo.stanford.edu/sdr/metsrights/"
_STRAY_PERCENT = re.compile("%(?![0-9A-Fa-f]{2})")


class MetsFile(NamedTuple):
    path: str
    """Its name in the edition."""
    href: str
    """A URL, which may be relative to the METS document."""
    use: str = "original"
    media_type: str = ""
    size: int = 0
    sha256: str = ""
    page: int = 0
    label: str = ""
    closed: str = ""
    """Why the public may not read it, if that is so."""


class MetsEdition(NamedTuple):
    number: int
    state: str
    files: Sequence[MetsFile]
    main: str = ""
    """The path of the main file."""


class Contents(NamedTuple):
    """What METS says beside the description."""

    editions: Sequence[MetsEdition] = ()
    """Readers of METS take the first for the object."""
    ark: str | None = None
    status: str = ""
    """Why the public may not see the record, if that is so."""
    original: str = ""
    """The URL of the record as its source gave it."""
    premis: str = ""
    """The URL of its events."""


class MetsWriter(CollectionWriter):
    name = "mets"
    namespace = _METS
    schema = _SCHEMA

    def __init__(self, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> None:
        super().__init__(attributes)
        self._mods = ModsWriter(attributes)

    def write(self, record: Record, uri: str | None = None) -> bytes:
        return self.with_contents(record, uri, Contents())

    def with_contents(self, record: Record, uri: str | None, contents: Contents) -> bytes:
        mods = self._mods.write(record, uri)
        # An ID must be unique in a whole page of records.
        key = sha256(uri.encode() if uri else mods).hexdigest()[:12]
        files = [each for edition in contents.editions for each in edition.files]
        reasons = dict.fromkeys(filter(None, (contents.status, *(f.closed for f in files))))
        rights = {reason: f"rights-{key}-{n}" for n, reason in enumerate(reasons, 1)}
        title = self.attributes.title(record)
        whole = {"LABEL": title, "DMDID": f"dmd-{key}", "ADMID": rights.get(contents.status)}
        maps = [_structure(each, key, whole) for each in contents.editions]
        parts = (
            _header(contents),
            wrap("mets:dmdSec", _wrapped(mods.decode(), MDTYPE="MODS"), ID=f"dmd-{key}"),
            wrap("mets:amdSec", "".join(_administration(contents, rights, key))),
            wrap("mets:fileSec", "".join(_group(e, key, rights) for e in contents.editions)),
            *(maps or [wrap("mets:structMap", _element("mets:div", "", **whole))]),
        )
        names = {"OBJID": uri or record.identifier, "LABEL": title}
        return legal_utf8(_element("mets:mets", "".join(parts), **_NAMESPACES, **names))


def _element(tag: str, content: str = "", **attributes: str | None) -> str:
    """Unlike `wrap`, this also writes an element that is empty."""
    written = "".join(f' {k}="{escape_attribute(v)}"' for k, v in attributes.items() if v)
    return f"<{tag}{written}>{content}</{tag}>" if content else f"<{tag}{written}/>"


def _wrapped(xml: str, **kind: str) -> str:
    return _element("mets:mdWrap", wrap("mets:xmlData", xml), **kind)


def _link(tag: str, href: str, **attributes: str) -> str:
    return _element(tag, LOCTYPE="URL", **{"xlink:href": href}, **attributes)


def _header(contents: Contents) -> str:
    name = leaf("mets:name", "oai-gateway")
    agent = wrap("mets:agent", name, ROLE="CREATOR", TYPE="OTHER", OTHERTYPE="SOFTWARE")
    ark = leaf("mets:altRecordID", contents.ark, TYPE="ARK")
    return wrap("mets:metsHdr", agent + ark, RECORDSTATUS=contents.status)


def _administration(contents: Contents, rights: dict[str, str], key: str) -> Iterator[str]:
    for reason, name in rights.items():
        refusal = _element("Permissions", DISCOVER="false", DISPLAY="false")
        context = wrap("Context", refusal, CONTEXTCLASS="GENERAL PUBLIC")
        content = leaf("RightsDeclaration", reason) + context
        declared = wrap("RightsDeclarationMD", content, xmlns=_RIGHTS)
        yield wrap("mets:rightsMD", _wrapped(declared, MDTYPE="METSRIGHTS"), ID=name)
    if contents.original:
        link = _link("mets:mdRef", contents.original, MDTYPE="OTHER", OTHERMDTYPE="ORIGINAL")
        yield wrap("mets:sourceMD", link, ID=f"source-{key}")
    if contents.premis:
        link = _link("mets:mdRef", contents.premis, MDTYPE="PREMIS")
        yield wrap("mets:digiprovMD", link, ID=f"premis-{key}")


def _file_id(key: str, edition: MetsEdition, place: int) -> str:
    return f"file-{key}-{edition.number}-{place + 1}"


def _group(edition: MetsEdition, key: str, rights: dict[str, str]) -> str:
    by_use: dict[str, str] = defaultdict(str)
    for place, file in enumerate(edition.files):
        kept = {"SIZE": str(file.size), "CHECKSUM": file.sha256, "CHECKSUMTYPE": "SHA-256"}
        by_use[file.use] += _element(
            "mets:file",
            _link("mets:FLocat", _as_uri(file.href), **{"xlink:title": file.path}),
            ID=_file_id(key, edition, place),
            MIMETYPE=file.media_type,
            ADMID=rights.get(file.closed),
            **(kept if file.sha256 else {}),
        )
    groups = (wrap("mets:fileGrp", files, USE=use.upper()) for use, files in by_use.items())
    return wrap("mets:fileGrp", "".join(groups), ID=f"edition-{key}-{edition.number}")


def _as_uri(href: str) -> str:
    """An address that somebody typed may have what ``xs:anyURI`` forbids."""
    if "://" not in href or is_uri(href):
        return href
    scheme, _, rest = href.partition("://")
    host, slash, tail = rest.partition("/")
    tail, mark, fragment = _STRAY_PERCENT.sub("%25", tail).partition("#")
    safe = "%/?:@!$&'()*+,;="
    return f"{scheme}://{host}{slash}{quote(tail, safe)}{mark}{quote(fragment, safe)}"


def _structure(edition: MetsEdition, key: str, whole: dict[str, str | None]) -> str:
    """The main file hangs from the top. Beneath it come the pages, and then the other files."""
    main, others, pages, labels = "", "", defaultdict[int, str](str), dict[int, str]()
    for place, file in enumerate(edition.files):
        pointer = _element("mets:fptr", FILEID=_file_id(key, edition, place))
        if file.path == edition.main:
            main = pointer
        if file.page:
            pages[file.page] += pointer
            labels[file.page] = labels.get(file.page) or file.label
        elif file.path != edition.main:
            others += wrap("mets:div", pointer, TYPE="file", LABEL=file.label or file.path)
    paged = "".join(
        wrap("mets:div", pages[page], TYPE="page", ORDER=str(page), ORDERLABEL=labels[page])
        for page in sorted(pages)
    )
    top = _element("mets:div", main + paged + others, TYPE="edition", **whole)
    label = f"Edition {edition.number} ({edition.state})"
    return wrap("mets:structMap", top, TYPE="PHYSICAL", LABEL=label)
