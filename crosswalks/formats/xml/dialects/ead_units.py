"""Dividing an EAD finding aid into its described units, each of which names its parent."""

import re
from collections import Counter
from collections.abc import Iterator
from copy import deepcopy
from hashlib import sha256
from urllib.parse import quote

from lxml import etree

from crosswalks.formats.xml.dialects.reshaping import flatten, named, take_out
from crosswalks.formats.xml.dividing import UNIT_SEPARATOR, Unit
from crosswalks.formats.xml.element_values import Element, text_of
from crosswalks.formats.xml.named_parts import date
from schemas import clean_text
from schemas.envelope import local_name

_COMPONENT = re.compile(r"c(?:0[1-9]|1[0-2])?")
_OWN_ID = ("{*}eadheader/{*}eadid", "{*}control/{*}recordid", "{*}archdesc/{*}did/{*}unitid")


def units(ead: Element, key: str | None = None) -> Iterator[Unit]:
    """The collection, then each component. `key` is what a harvest calls the finding aid."""
    if (top := ead.find("{*}archdesc")) is None:
        return
    key = key or _key(ead, top)
    if ead.get("audience") == "internal" and top.get("audience") != "external":
        top.set("audience", "internal")
    repository = _public_part(top).find("{*}did/{*}repository")
    taken: Counter[str] = Counter()
    pending: list[tuple[Element, Element | None]] = [(top, None)]
    while pending:
        source, parent = pending.pop()
        name = "" if parent is None else _name(source, parent, taken)
        unit = etree.Element("eadUnit", key=key + UNIT_SEPARATOR * bool(name) + name)
        components = [take_out(each) for each in _components(source)]
        if source.get("audience") == "internal":
            for component in components:
                component.set("audience", "internal")
            source[:] = []  # The whole unit is skipped, with that reason.
        link = etree.Element("parent", key=unit.attrib["key"], name=name)
        link.text = title_of(_public_part(source))
        if parent is None:
            unit.extend([each for each in ead.iterchildren("*") if each is not top])
        else:
            etree.SubElement(unit, "parent", key=parent.attrib["key"]).text = parent.text
            if repository is not None and source.find("{*}did/{*}repository") is None:
                unit.append(take_out(deepcopy(repository)))
        unit.append(take_out(source))
        yield Unit(name, unit)
        pending += ((component, link) for component in reversed(components))


def title_of(unit: Element) -> str:
    """A unit may have no title, and be known by its dates, its number or its box."""
    did = unit.find("{*}did")
    if did is None:
        return ""
    for title in map(deepcopy, did.iterchildren("{*}unittitle")):
        without_closing_dates(title)
        flatten(title, ("lb",))
        if text := clean_text(title.text or "").rstrip(" ,;:"):
            return text
    dates = named(did, "unitdate", "datesingle", "daterange")
    labels = [date(each).text for each in dates] + [text_of(e) for e in named(did, "unitid")]
    labels.append(containers_of(did))
    return next(filter(None, map(clean_text, labels)), "")


def without_closing_dates(title: Element) -> None:
    """Dates that close a title are no part of it; those within a sentence are."""
    while len(title) and local_name(title[-1].tag) == "unitdate":
        if (title[-1].tail or "").strip(" \t\r\n.,;"):
            return
        title.remove(title[-1])


def containers_of(did: Element) -> str:
    """Such as "Box 3, Folder 12"."""
    found = (
        f"{(each.get('type') or each.get('localtype') or '').capitalize()} {text}".strip()
        for each in did.iterchildren("{*}container")
        if (text := text_of(each).strip())
    )
    return ", ".join(found)


def _key(ead: Element, top: Element) -> str:
    """Finding aids made from one template share its id, so the collection's number counts too."""
    own = _first_id(element for path in _OWN_ID for element in ead.iterfind(path))
    numbers = _public_part(top).iterfind("{*}did/{*}unitid")
    parts = dict.fromkeys(filter(None, (own, _first_id(numbers))))
    return "ead:" + quote(":".join(parts) or _digest(title_of(top)), safe="/:")


def _first_id(elements: Iterator[Element]) -> str:
    texts = (clean_text(text_of(each)) or each.get("identifier", "") for each in elements)
    return next(filter(None, texts), "")


def _digest(text: str) -> str:
    return sha256(text.encode()).hexdigest()[:12]


def _name(component: Element, parent: Element, taken: Counter[str]) -> str:
    """Not its place in the list: adding a unit must not pass the others' keys along."""
    did = component.find("{*}did")
    numbers = [] if did is None else [text_of(each) for each in named(did, "unitid")]
    described = clean_text("".join(numbers)) or ("" if did is None else clean_text(text_of(did)))
    name = quote(component.get("id", ""), safe="") or _digest(f"{parent.get('name')} {described}")
    taken[name] += 1
    return name if taken[name] == 1 else f"{name}~{taken[name]}"


def _components(element: Element) -> Iterator[Element]:
    for child in list(element.iterchildren("*")):
        name = local_name(child.tag)
        if _COMPONENT.fullmatch(name):
            yield child
        elif name == "dsc":
            for component in _components(child):
                if child.get("audience") == "internal":
                    component.set("audience", "internal")
                yield component


def _public_part(unit: Element) -> Element:
    """A copy of the unit with only the public part of its ``did``, which its components quote."""
    copy = etree.Element("unit")
    if unit.get("audience") != "internal":
        copy.extend(map(deepcopy, unit.iterchildren("{*}did")))
    for element in copy.findall(".//*[@audience='internal']"):
        take_out(element)
    return copy
