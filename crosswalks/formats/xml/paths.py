"""Paths into an XML record: XPath 1.0, in which a name with no prefix fits any namespace.

    title                       the children called title, with their language and scheme
    authors/person/name         further down
    date[@type='issued']        with a condition
    @id, link/@href             attributes
    .//keyword                  at any depth
    dc:title                    only in the namespace of the prefix
    dc.title                    in DSpace's formats, the field with no qualifier;
    dc.title.alternative        with that qualifier;
    dc.title.*                  with any or none

A rule's ``separator`` stands between the texts of an element's children, and ``compose`` names a
way of making one value from an element's parts (see `compose`).

Most paths begin with the name of one of the record's children, and so are only tried on those.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from lxml import etree

from crosswalks.formats.xml.compose import COMPOSERS
from crosswalks.formats.xml.element_values import Element, element_hit, text_of
from crosswalks.mapping.syntax import Hit, Part, PathContext, PathError, Select, Selector
from schemas import namespaces as known
from schemas.envelope import local_name
from schemas.errors import nearest

WHOLE_RECORD = "."

_Find = Callable[[Element], Sequence[Any]]

_NAME = r"[^\W\d][\w.-]*"
_PLAIN = re.compile(rf"{_NAME}(?:/{_NAME})*")
_ATTRIBUTE = re.compile(rf"@({_NAME})")
_FIRST_STEP = re.compile(rf"(?:({_NAME}):)?({_NAME})(?=[\[/]|$)(.*)", re.DOTALL)
_DSPACE_FIELD = re.compile(r"([^\W\d][\w-]*\.[\w-]+)(?:\.([\w.-]+|\*))?")
_WORDED = ("title", "label", "displayLabel", "alt", "href")
_QUALIFYING = re.compile(
    r"type|scheme|schema|authority|source$|encoding|format|lang|^(?:base|style|class)$", re.I
)
_TOKEN = re.compile(rf"""\s*("[^"]*"|'[^']*'|{_NAME}(?::(?:{_NAME}|\*))?|[\d.]+|::|//|[!<>]=|\S)""")
_PREDICATE = re.compile(r"""\[(?:[^\[\]"']|"[^"]*"|'[^']*')*\]""")
_POSITIONAL = re.compile(r"\[\s*\d+\s*\]|position\(|last\(")
_BEFORE_OPERAND = re.compile(r"[@(\[,|+=-]|::|//?|!=|[<>]=?")
_FUNCTIONS = (
    "last position count id local-name namespace-uri name string concat starts-with contains "
    "substring-before substring-after substring string-length normalize-space translate boolean "
    "not true false lang number sum floor ceiling round text node comment processing-instruction"
)
_PREFIXES = {
    "dc": known.DC,
    "dcterms": known.DCTERMS,
    "mods": known.MODS,
    "rdf": known.RDF,
    "xlink": "http://www.w3.org/1999/xlink",
    "xml": known.XML,
    "xsi": known.XSI,
}


def compile_from(path: str, context: PathContext) -> Selector:
    """A path that starts at the record's element."""
    path = path.strip().removeprefix("./") if not path.startswith(".//") else path
    read = _reader(context)
    if match := _DSPACE_FIELD.fullmatch(path):
        find = _qualified(path, match[2])
        return _selector(tuple(dict.fromkeys((match[1].lower(), path))), find, read)
    if re.fullmatch(_NAME, path) and not context.options:
        return Selector((path,), _whole_field, takes_text=True)
    step = _FIRST_STEP.fullmatch(path)
    if not step or not _stays_in_field(step[3]):
        return _selector((WHOLE_RECORD,), _finder(path, path, context.namespaces), read)
    prefix, name, rest = step.groups()
    if prefix or rest.startswith("["):
        relative = f"self::{prefix}:{name}{rest}" if prefix else f"self::*{rest}"
    else:
        relative = "." + rest
    return _selector((name,), _finder(relative, path, context.namespaces), read)


def compile_here(path: str, context: PathContext) -> Select:
    """A path that starts at the element that a value came from."""
    if match := _ATTRIBUTE.fullmatch(path):
        name = match[1]
        return lambda node: () if (value := node.get(name)) is None else (value,)
    find = _finder(path.strip(), path, context.namespaces)
    return lambda node: [text_of(n) if etree.iselement(n) else _scalar(n) for n in find(node)]


def parts_of(element: Element, *, attributes: bool = False) -> Iterator[Part]:
    """The texts in `element`, each named by the path that selects it."""
    children = list(element.iterchildren("*"))
    loose = (element.text, *(child.tail for child in element))
    if children and not any(text and text.strip() for text in loose):
        for child in children:
            yield from parts_of(child, attributes=attributes)
    elif text := element_hit(element, text_of(element)).text.strip():
        yield Part(_path_to(element), text)
    else:
        attributes = True
    if attributes:
        yield from attribute_parts(element)
    for name, value in element.items():
        if (name.startswith("{") or not attributes) and _carries_text(local_name(name), value):
            yield Part(_path_to(element, name), value)


def _carries_text(name: str, value: str) -> bool:
    """Whether an attribute says something of its own, and does not just qualify its element."""
    if name in _WORDED:
        return True
    return not _QUALIFYING.search(name) and (" " in value.strip() or "://" in value)


def attribute_parts(element: Element) -> Iterator[Part]:
    """The attributes in no namespace; the others are about the XML rather than the resource."""
    for name, value in element.items():
        if not name.startswith("{") and name != "lang":
            yield Part(_path_to(element, name), value)


def _path_to(element: Element, attribute: str | None = None) -> str:
    """The path from the record's element, which is always the root of its document."""
    names = [local_name(each.tag) for each in (element, *element.iterancestors())][-2::-1]
    if names and "." in names[-1] and (qualifier := element.get("qualifier")):
        names[-1] += f".{qualifier}"
    return "/".join([*names, f"@{local_name(attribute)}"] if attribute else names)


def _whole_field(element: Element | str) -> Sequence[str | Hit]:
    """The commonest path of all, the bare name of a field."""
    if isinstance(element, str):
        return (element,)
    text = text_of(element) if len(element) else element.text or ""
    return (element_hit(element, text),) if element.keys() else (text,)


def _qualified(path: str, wanted: str | None) -> _Find:
    """DSpace's ``dc.contributor.author``, ``dc.contributor`` and ``dc.contributor.*``."""
    wanted = wanted and wanted.lower()

    def find(element: Element) -> Sequence[Element]:
        fits = wanted in ("*", element.get("qualifier")) or local_name(element.tag) == path
        return (element,) if fits and (wanted or not element.get("qualifier")) else ()

    return find


def _stays_in_field(rest: str) -> bool:
    """Whether the rest of a path means the same from the field as from the record."""
    depth = 0
    outside = ""
    for token in _TOKEN.findall(rest):
        depth += token == "["
        outside += "" if depth else token + " "
        depth -= token == "]"
    first = re.match(rf"(?:{_PREDICATE.pattern})*", rest)
    if _POSITIONAL.search(first[0] if first and first[0] else rest if rest[:1] == "[" else ""):
        return False
    return re.fullmatch(r"(?:(?://? )(?:@ |\S+ :: )?\S+ (?:\( \) )?)*", outside) is not None


def _reader(context: PathContext) -> Callable[[Element], Hit]:
    if (name := context.options.get("compose")) is None:
        separator = context.options.get("separator", " ")
        return lambda element: element_hit(element, text_of(element, separator))
    if name not in COMPOSERS:
        raise PathError(f"Nothing can be composed as {name!r}. {nearest(name, COMPOSERS)}")
    return COMPOSERS[name]


def _selector(keys: tuple[str, ...], find: _Find, read: Callable[[Element], Hit]) -> Selector:
    def select(field: Element) -> list[Hit]:
        return [
            read(node) if _is_element(node) else Hit(_scalar(node), node=_owner(node))
            for node in find(field)
        ]

    return Selector(keys, select)


def _is_element(node: object) -> bool:
    return isinstance(node, Element) and isinstance(node.tag, str)


def _owner(node: Any) -> Element | None:
    return node.getparent() if isinstance(node, str) and hasattr(node, "getparent") else None


def _scalar(result: object) -> str:
    if isinstance(result, bool):
        return "true" if result else ""
    if isinstance(result, float):
        return "" if result != result else str(result).removesuffix(".0")
    return str(result) if isinstance(result, str) else ""


def _finder(path: str, shown: str, namespaces: Mapping[str, str]) -> _Find:
    if path == ".":
        return lambda element: (element,)
    if _PLAIN.fullmatch(steps := path.removeprefix("./")):
        return _descent(["{*}" + name for name in steps.split("/")])
    prefixes = {**_PREFIXES, **namespaces}
    try:
        xpath = etree.XPath(_in_any_namespace(path, prefixes), namespaces=prefixes, regexp=False)
        xpath(etree.Element("record"))
    except (etree.XPathError, ValueError, TypeError) as error:
        raise PathError(f"{shown!r} is not an XPath 1.0 path: {error}.") from None

    def find(element: Element) -> Sequence[Any]:
        found = xpath(element)
        return found if isinstance(found, list) else (found,)

    return find


def _descent(tags: list[str]) -> _Find:
    def find(element: Element) -> Sequence[Element]:
        found = [element]
        for tag in tags:
            found = [child for parent in found for child in parent.iterchildren(tag)]
        return found

    return find


def _in_any_namespace(path: str, prefixes: Mapping[str, str]) -> str:
    """`path` with each bare element name turned into a test of the local name."""
    tokens: list[str] = _TOKEN.findall(path)
    written = []
    operand_due = True
    for index, token in enumerate(tokens):
        before, after = tokens[max(index - 2, 0) : index], "".join(tokens[index + 1 : index + 2])
        is_word = token == "*" or re.match(_NAME, token) is not None
        if is_word and operand_due and token != "*":
            token = _name_test(token, before, after, prefixes)
        operand_due = not operand_due if is_word else bool(_BEFORE_OPERAND.fullmatch(token))
        written.append(token)
    return " ".join(written).replace("$ ", "$")


def _name_test(name: str, before: list[str], after: str, prefixes: Mapping[str, str]) -> str:
    prefix = name.rpartition(":")[0]
    if after == "(" and name not in _FUNCTIONS.split():
        raise PathError(f"XPath 1.0 has no {name}(). {nearest(name, _FUNCTIONS.split())}")
    if prefix and prefix not in prefixes:
        raise PathError(
            f"The prefix {prefix!r} is not declared. Add it under [namespaces], or leave it out: "
            "a name with no prefix fits any namespace."
        )
    if prefix or after in ("(", "::") or before[-1:] == ["@"] or before == ["attribute", "::"]:
        return name
    return f"*[local-name()='{name}']"
