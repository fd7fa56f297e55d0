"""The XML syntax for mappings. The root element decides how a record is read."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from typing import ClassVar

from crosswalks.formats.xml import paths
from crosswalks.formats.xml.documents import (
    DublinCoreDocument,
    FlatDocument,
    XmlDocument,
    detached,
)
from crosswalks.formats.xml.dspace import DSpaceDocument
from crosswalks.formats.xml.element_values import Element, text_of
from crosswalks.formats.xml.eprints import eprints_document
from crosswalks.formats.xml.flat_dc import flat_elements
from crosswalks.formats.xml.inventory import WRAPPERS, inventory
from crosswalks.formats.xml.kinds import DC_NAMESPACES, RecordPath, is_dublin_core, kind_of
from crosswalks.mapping.syntax import (
    Document,
    Part,
    PathContext,
    RecordError,
    Select,
    Selector,
    Syntax,
    XmlChoice,
)
from crosswalks.registry import formats
from crosswalks.registry_entry import load
from schemas import Original, clean_text
from schemas.envelope import local_name
from schemas.namespaces import OAI_DC
from schemas.xml_repair import XmlError, parse_repaired

_OAI_DC = f"{{{OAI_DC}}}dc"
# Of the descriptions in a wrapper, any other format ranks between these two groups.
_RICHEST = ("mods", "marc21", "dspace", "datacite")
_POOREST = ("oai_dc", "rdfxml")
_CONTAINERS = ("mets", "foxml")
_DUBLIN_CORE_MAPPINGS = ("dc", "qdc", "contentdm", "ese", "etdms")
# The parser's own words for these name options that only a programmer could set.
_LIMITS = {
    "Excessive depth": "its elements nest more than 256 deep, which is the limit",
    "amplification": "its entities expand beyond the limit",
    "entity nesting": "its entities nest beyond the limit",
    "too long": "one of its texts is over the limit of 10 MB",
}


class XmlSyntax(Syntax):
    options: ClassVar[Mapping[str, type]] = {"compose": str, "separator": str}
    omissions = WRAPPERS

    def parse(self, original: Original, choice: XmlChoice | None = None) -> Document:
        if not choice and not original.encoding and (flat := flat_elements(original.data)):
            return FlatDocument(original.data, *flat)
        try:
            root, repairs = parse_repaired(original.data, original.encoding)
        except XmlError as error:
            reason = next((why for sign, why in _LIMITS.items() if sign in str(error)), str(error))
            raise RecordError(reason) from None
        document = _chosen(root, choice) if choice else document_of(root)
        if repairs:
            document.repairs = (*repairs, *document.repairs)
        return document

    def inventory(self, original: Original) -> Iterable[Part]:
        return inventory(parse_repaired(original.data, original.encoding)[0])

    def compile(self, path: str, context: PathContext) -> Selector:
        return paths.compile_from(path, context)

    def compile_here(self, path: str, context: PathContext) -> Select:
        return paths.compile_here(path, context)


SYNTAX = XmlSyntax()


def _chosen(root: Element, choice: XmlChoice) -> Document:
    """The document that the user's mapping is about."""
    if choice.record_path:
        # The reader has cut records out of a file; a harvested one may still be wrapped.
        name = RecordPath(choice.record_path).last
        root = detached(next(root.iter("{*}" + name), root))
    if choice.base is None:
        return DSpaceDocument(root) if _kind(root) == "dspace" else XmlDocument(root)
    if choice.base in ("dc", "foxml") and _kind(root) == "foxml":
        # A mapping that was written for the DC datastream must be given that one.
        document: Document = load(".xml.foxml:FoxmlDocument")(root)
    else:
        document = document_of(root)
    if document.mapping is None and choice.base in _DUBLIN_CORE_MAPPINGS:
        return DublinCoreDocument(root, choice.base)
    if choice.base == "dc" and document.mapping in _DUBLIN_CORE_MAPPINGS:
        document.mapping = "dc"  # whoever edits Dublin Core means it in every container
    return document


def document_of(root: Element) -> Document:
    """The document of whichever format `root` begins."""
    if root.tag == _OAI_DC:
        return DublinCoreDocument(root)
    kind = _kind(root)
    return _document_maker(kind)(root) if kind else _unknown(root)


@cache
def _document_maker(kind: str) -> Callable[[Element], Document]:
    target = next(each.document for each in formats() if each.name == kind)
    return load(target) if target else partial(XmlDocument, mapping=kind)


def _kind(element: Element) -> str | None:
    namespace, _, name = str(element.tag).lstrip("{").rpartition("}")
    first = next(element.iterchildren("*"), None)
    if kind := kind_of(name, namespace, "" if first is None else local_name(first.tag)):
        return kind
    terms = [
        local_name(child.tag).lower()
        for child in element.iterchildren("*")
        if str(child.tag)[1:].rpartition("}")[0] in DC_NAMESPACES
    ]
    return "oai_dc" if is_dublin_core(terms) else None


def _unknown(root: Element) -> Document:
    document = XmlDocument(root)
    children = list(root.iterchildren("*"))
    if local_name(root.tag) in ("diagnostic", "diagnostics"):
        said = text_of(root)
        document.skipped = f"the SRU server sent a diagnostic for this record: {clean_text(said)}"
    elif children and (len(children) == 1 or local_name(root.tag).lower().endswith("collection")):
        inner = document_of(detached(children[0])) if len(children[0]) else document
        return document if inner.mapping is None else inner
    return document


def unwrapped(wrapper: Element) -> Document:
    """The description in a METS, DIDL or oai_datacite wrapper."""
    sections = wrapper.findall("{*}dmdSec")
    if sections:
        # The other sections describe chapters and pages.
        maps = sorted(wrapper.iterfind("{*}structMap"), key=lambda m: m.get("TYPE") != "LOGICAL")
        ids = next((d.get("DMDID", "") for m in maps for d in m.iterfind(".//*[@DMDID]")), "")
        sections = [each for each in sections if each.get("ID") in ids.split()] or sections
    found: dict[str | None, Element] = {}
    for section in sections or [wrapper]:
        for holder in section.iter("{*}xmlData", "{*}Statement", "{*}Resource", "{*}payload"):
            for element in (holder, *holder.iterchildren("*"), *holder.iterfind("*/*")):
                if len(element) > (element is holder):
                    found.setdefault(_kind(element), element)
    others = [kind for kind in found if kind and kind not in _POOREST + _CONTAINERS]
    best = next((found[kind] for kind in (*_RICHEST, *others, *_POOREST) if kind in found), None)
    if best is None:
        # SWORD's packages all have one OBJID, so there it is no key.
        return eprints_document(wrapper) or XmlDocument(wrapper)
    document = document_of(detached(best))
    if isinstance(document, XmlDocument):
        document.fallback_identifier = clean_text(wrapper.get("OBJID", "")) or None
    return document
