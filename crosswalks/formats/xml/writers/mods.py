"""The MODS 3.8 writer."""

from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import starmap

from crosswalks.meaning import heading_parts, holding, is_class_number, name_kind
from crosswalks.normalisers import marc_language
from crosswalks.writers.markup import CollectionWriter, is_uri, is_w3c_date, leaf, wrap
from schemas import DETAILS, GENRES, ROLES, Record, Value
from schemas.namespaces import MODS, XSI
from schemas.text import escape_text, is_web_link, legal_utf8

_SCHEMA = "http://www.loc.gov/standards/mods/v3/mods-3-8.xsd"
_NAMESPACES = f'xmlns="{MODS}" xmlns:xsi="{XSI}" xsi:schemaLocation="{MODS} {_SCHEMA}"'

_RESOURCE_TYPES = {
    "Text": "text",
    "Image": "still image",
    "StillImage": "still image",
    "MovingImage": "moving image",
    "Sound": "sound recording",
    "PhysicalObject": "three dimensional object",
    "Collection": "mixed material",
    **dict.fromkeys(("Dataset", "Software", "InteractiveResource"), "software, multimedia"),
}
_RELATED_TYPES = {
    "source": "original",
    "isPartOf": "host",
    "hasPart": "constituent",
    "isVersionOf": "otherVersion",
    "hasVersion": "otherVersion",
    "isFormatOf": "otherFormat",
    "hasFormat": "otherFormat",
    "replaces": "preceding",
    "isReplacedBy": "succeeding",
    "references": "references",
    "isReferencedBy": "isReferencedBy",
}
# MODS has one type for both directions of these, or none; otherType keeps the role.
_OTHER_TYPES = ("hasVersion", "isFormatOf", "requires", "isRequiredBy", "conformsTo")
_AUTHORITIES = {"Handle": "hdl", "DCMIType": "dct"}
_NAME_TYPES: dict[str | None, str] = {
    "person": "personal",
    "family": "family",
    "body": "corporate",
    "meeting": "conference",
}
_HEADING_TAGS = {"topic": "topic", "place": "geographic", "time": "temporal", "form": "genre"}
_LINK_ACCESS: dict[str | None, str] = {
    "thumbnail": "preview",
    "object": "raw object",
    "landing-page": "object in context",
}
_LINK_LABELS: dict[str | None, str] = {"contents": "Table of contents", "manifest": "IIIF manifest"}
_TYPE_OF_GENRE: dict[str | None, str] = {"map": "cartographic", "score": "notated music"}

_Write = Callable[[Value], str]
# For the roles in which a whole catalogue has few different values.
_remembered = lru_cache(maxsize=512)


def _uri(value: Value) -> str | None:
    return value.uri if value.uri and is_uri(value.uri) else None


def _authority(value: Value) -> str | None:
    return value.scheme and (_AUTHORITIES.get(value.scheme) or value.scheme.lower())


def _plain(tag: str, **attributes: str) -> _Write:
    """Writes a value as one element. Its tags are made once, since most values have no language."""
    start, _, end = wrap(tag, "\0", None, **attributes).partition("\0")

    def write(value: Value) -> str:
        if value.lang:
            return leaf(tag, value.text, value.lang, **attributes)
        return f"{start}{escape_text(value.text)}{end}"

    return write


_place_term = _plain("placeTerm", type="text")


def _title(value: Value, type: str | None = None) -> str:
    text, filed = value.text, value.normal
    article = text[: -len(filed)] if filed and text.endswith(filed) else ""
    # Readers join the two with a space, unless the article is elided.
    if not article.endswith((" ", "'", "’", "-")):
        article = ""
    parts = leaf("nonSort", article) + leaf("title", text[len(article) :])
    return wrap("titleInfo", parts, value.lang, type=type)


@lru_cache(maxsize=256)
def _roles(role: str, relator: str | None) -> str:
    terms = [relator or role]
    if role == "creator" and terms[0] not in ("author", "creator"):
        terms.append(role)
    return "".join(wrap("role", leaf("roleTerm", term, type="text")) for term in terms)


def _name(role: str, value: Value) -> str:
    parts = leaf("namePart", value.text) + _roles(role, value.qualifier)
    return wrap(
        "name", parts, value.lang, type=_NAME_TYPES.get(name_kind(value)), valueURI=_uri(value)
    )


@_remembered
def _date(tag: str, value: Value, type: str | None = None) -> str:
    return leaf(tag, value.text, encoding="w3cdtf" if is_w3c_date(value.text) else None, type=type)


@_remembered
def _genre(value: Value) -> str:
    return leaf("genre", value.text, value.lang, authority=_authority(value), valueURI=_uri(value))


@lru_cache(maxsize=256)
def _resource_type(general: str, genre: str | None) -> str:
    """The genre follows the type, as it does in MODS."""
    manuscript = "yes" if genre == "manuscript" else None
    markup = leaf("typeOfResource", _TYPE_OF_GENRE.get(genre, general), manuscript=manuscript)
    return markup + leaf("genre", GENRES.get(genre or "", "").lower())


@_remembered
def _language(value: Value) -> str:
    code = marc_language(value.normal) if value.normal else None
    terms = leaf("languageTerm", code, type="code", authority="iso639-2b")
    if value.text not in (code, value.normal) or not code:
        terms += leaf("languageTerm", value.text, type="text")
    return wrap("language", terms)


def _term(kind: str, text: str) -> str:
    if kind in _HEADING_TAGS:
        return leaf(_HEADING_TAGS[kind], text)
    if kind == "title":
        return wrap("titleInfo", leaf("title", text))
    return wrap("name", leaf("namePart", text), type=_NAME_TYPES[kind])


def _subject(tag: str, value: Value) -> str:
    if tag == "topic" and is_class_number(value):
        return leaf("classification", value.text, value.lang, authority=_authority(value))
    is_heading = tag == "topic"
    parts = "".join(starmap(_term, heading_parts(value))) if is_heading else leaf(tag, value.text)
    return wrap("subject", parts, value.lang, authority=_authority(value), valueURI=_uri(value))


def _format(value: Value) -> str:
    is_media_type = value.text.count("/") == 1 and " " not in value.text
    return leaf("internetMediaType" if is_media_type else "form", value.text, value.lang)


def _is_link(value: Value) -> bool:
    return is_web_link(value.text) and is_uri(value.text)


def _identifier(value: Value) -> str:
    if _is_link(value) and value.scheme in (None, "URI"):
        access = _LINK_ACCESS.get(value.kind or value.qualifier)
        return f"<location>{leaf('url', value.text, access=access)}</location>"
    return leaf("identifier", value.text, type=_authority(value))


def _related(role: str, value: Value) -> str:
    if value.scheme or _is_link(value):
        content = _identifier(value)
    else:
        content = wrap("titleInfo", leaf("title", value.text), value.lang)
        content += wrap("location", leaf("url", _uri(value)))
    kind = "series" if value.qualifier == "series" else _RELATED_TYPES.get(role)
    other, label = role if role in _OTHER_TYPES else None, _LINK_LABELS.get(value.kind)
    return wrap("relatedItem", content, type=kind, otherType=other, displayLabel=label)


def _holding(value: Value) -> str:
    location, call_number = holding(value)
    return wrap("location", leaf("physicalLocation", location) + leaf("shelfLocator", call_number))


def _detail(kind: str, value: Value) -> str:
    return wrap("detail", leaf("number", value.text), type=kind)


def _pages(value: Value) -> str:
    start, _, end = value.text.partition("-")
    if start.isalnum() and end.isalnum():
        return wrap("extent", leaf("start", start) + leaf("end", end), unit="pages")
    return wrap("extent", leaf("list", value.text), unit="pages")


# By role or detail: the section that the element goes in, and what writes it.
_ELEMENTS: dict[str, tuple[str, _Write]] = {
    **{name: ("notes", _plain("note", displayLabel=role.label)) for name, role in ROLES.items()},
    **{
        name: ("related", partial(_related, name))
        for name, role in ROLES.items()
        if role.element in ("relation", "source")
    },
    "title": ("titles", _title),
    "alternative": ("alternatives", partial(_title, type="alternative")),
    "creator": ("names", partial(_name, "creator")),
    "contributor": ("names", partial(_name, "contributor")),
    "type": ("genres", _genre),
    "place": ("originInfo", lambda value: wrap("place", _place_term(value))),
    "publisher": ("originInfo", _plain("publisher")),
    "date": ("originInfo", partial(_date, "dateOther")),
    "issued": ("originInfo", partial(_date, "dateIssued")),
    "created": ("originInfo", partial(_date, "dateCreated")),
    "dateCopyrighted": ("originInfo", partial(_date, "copyrightDate")),
    "modified": ("originInfo", partial(_date, "dateModified")),
    "valid": ("originInfo", partial(_date, "dateValid")),
    "available": ("originInfo", partial(_date, "dateOther", type="available")),
    "dateAccepted": ("originInfo", partial(_date, "dateOther", type="accepted")),
    "dateSubmitted": ("originInfo", partial(_date, "dateOther", type="submitted")),
    "edition": ("originInfo", _plain("edition")),
    "accrualPeriodicity": ("originInfo", _plain("frequency")),
    "language": ("languages", _language),
    "format": ("physicalDescription", _format),
    "extent": ("physicalDescription", _plain("extent")),
    "medium": ("physicalDescription", _plain("form")),
    "abstract": ("notes", _plain("abstract")),
    "tableOfContents": ("notes", _plain("tableOfContents")),
    "audience": ("notes", _plain("targetAudience")),
    "educationLevel": ("notes", _plain("targetAudience")),
    "description": ("notes", _plain("note")),
    "provenance": ("notes", _plain("note", type="ownership")),
    "bibliographicCitation": ("notes", _plain("note", type="preferred citation")),
    "subject": ("subjects", partial(_subject, "topic")),
    "coverage": ("subjects", partial(_subject, "topic")),
    "spatial": ("subjects", partial(_subject, "geographic")),
    "temporal": ("subjects", partial(_subject, "temporal")),
    "identifier": ("identifiers", _identifier),
    "rights": ("rights", _plain("accessCondition", type="use and reproduction")),
    "accessRights": ("rights", _plain("accessCondition", type="restriction on access")),
    "license": ("rights", _plain("accessCondition", type="license")),
    "rightsHolder": ("rights", _plain("accessCondition", type="rights holder")),
    "degree": ("notes", _plain("note", type="thesis")),
    "holding": ("identifiers", _holding),
    "volume": ("part", partial(_detail, "volume")),
    "issue": ("part", partial(_detail, "issue")),
    "pages": ("part", _pages),
}
_WRAPPED = ("originInfo", "physicalDescription", "part")
_SECTIONS = (
    *("titles", "alternatives", "names", "types", "genres", "originInfo", "languages"),
    *("physicalDescription", "notes", "subjects", "related", "identifiers", "rights", "part"),
)


class ModsWriter(CollectionWriter):
    name = "mods"
    media_type = "application/mods+xml"
    namespace = MODS
    schema = _SCHEMA
    collection = f"modsCollection {_NAMESPACES}"

    def write(self, record: Record, uri: str | None = None) -> bytes:
        sections: dict[str, str] = defaultdict(str)
        role_of = self.attributes.roles.get
        for value in record.values:
            if (role := role_of(value.attribute)) is None:
                continue
            if role == "description" and value.qualifier and value.qualifier in DETAILS:
                role = value.qualifier
            elif role == "type" and (kind := _RESOURCE_TYPES.get(value.normal or "")):
                if not sections["types"]:
                    sections["types"] = _resource_type(kind, value.kind)
                if value.text.lower() == kind:
                    continue
            section, write = _ELEMENTS[role]
            markup = write(value)
            # A heading has a place or a period in it already, and reads back as both.
            if role in ("spatial", "temporal") and markup[9:-10] in sections[section]:
                continue
            sections[section] += markup
        parts = [
            wrap(name, sections[name]) if name in _WRAPPED else sections[name]
            for name in _SECTIONS
            if name in sections
        ]
        if uri and is_uri(uri):
            link = leaf("url", uri, usage="primary", access="object in context")
            parts.append(wrap("location", link))
        # MODS forbids an empty record, which one of only local attributes would be.
        about = (
            leaf("recordIdentifier", record.identifier) + "<recordOrigin>Converted</recordOrigin>"
        )
        content = "".join(parts) + wrap("recordInfo", about)
        return legal_utf8(f'<mods {_NAMESPACES} version="3.8">{content}</mods>')
