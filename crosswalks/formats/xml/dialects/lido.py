"""LIDO 1.0 and 1.1, in which museums describe objects."""

import re
from collections.abc import Iterator
from urllib.parse import quote

from crosswalks.formats.xml.dialects.reshaping import named, plain_attributes, unwrap
from crosswalks.formats.xml.dividing import Unit
from crosswalks.formats.xml.documents import XmlDocument
from crosswalks.formats.xml.element_values import Element, child_text, text_of
from schemas.envelope import local_name

_SECTIONS = ("descriptiveMetadata", "administrativeMetadata", "eventSet", "subjectSet")
_IN_A_LANGUAGE = ("appellationValue", "descriptiveNoteValue", "term")
_PREFERRED = re.compile(r"preferred|lido00169|/pref$", re.IGNORECASE)
# The event types of LIDO's terminology, by number and in the words that museums use for them.
_MAKING = re.compile(
    r"lido00(?:007|012|224|225|228|484|486|487|528)|produ[ck]|cr[eé]a|design|publi|print|photogra"
    r"|fabrica|execution|herstell|hergestellt|entsteh|schöpfung|entw[uo]rf|ausführ|aufnahme|druck"
    r"|aufgenommen|gemalt|gezeichnet|verfasst|veröffentlich|vervaardig|valmist|suunnit|kuvaus"
    r"|tillverk|powstan|wykonan|wytworz|realizza|készít|δημιουργ|παραγωγ",
    re.IGNORECASE,
)


def units(wrap: Element, key: str | None = None) -> Iterator[Unit]:
    """A harvested ``lidoWrap`` nearly always holds one record, and then stays whole."""
    records = wrap.findall("{*}lido")
    for number, record in enumerate(records if len(records) > 1 else (), 1):
        yield Unit(quote(child_text(record, "lidoRecID") or str(number), safe=""), record)


def document(root: Element) -> XmlDocument:
    """Without its wrappers. The events in which the object was made are called ``production``."""
    plain_attributes(root)
    for section in root.iterchildren("*"):
        for element in named(section, *_IN_A_LANGUAGE) if section.get("lang") else ():
            element.set("lang", element.get("lang") or section.attrib["lang"])
    for element in reversed(root.findall(".//*[@pref]")):
        parent = element.getparent()
        if parent is not None and _PREFERRED.search(element.attrib["pref"]):
            parent.insert(0, element)
    for event in named(root, "event"):
        kind = child_text(event, "eventType")
        if not kind or _MAKING.search(kind):
            event.tag = "production"
    wrappers = {name for each in root.iter("*") if (name := local_name(each.tag)).endswith("Wrap")}
    unwrap(root, (*_SECTIONS, *wrappers))
    found = XmlDocument(root, "lido")
    keys = (text_of(each).strip() for each in named(root, "lidoRecID") + named(root, "recordID"))
    found.fallback_identifier = next(filter(None, keys), None)
    return found
