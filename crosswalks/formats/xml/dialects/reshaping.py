"""Changes to a parsed record that shorten the paths of its mapping."""

from collections.abc import Collection, Iterable

from lxml import etree

from crosswalks.formats.xml.element_values import Element
from schemas.envelope import local_name


def named(root: Element, *names: str) -> list[Element]:
    """The elements of these local names, at any depth."""
    return list(root.iter(*("{*}" + name for name in names)))


def unwrap(root: Element, names: Iterable[str]) -> None:
    """Put the content of each element of these names in its place."""
    etree.strip_tags(root, *("{*}" + name for name in names))


def take_out(element: Element) -> Element:
    """`element`, removed from its parent. The text that follows it stays."""
    parent, before = element.getparent(), element.getprevious()
    if parent is not None:
        if before is None:
            parent.text = (parent.text or "") + (element.tail or "")
        else:
            before.tail = (before.tail or "") + (element.tail or "")
        parent.remove(element)
    element.tail = None
    return element


def flatten(element: Element, blocks: Collection[str]) -> None:
    """Make running text of mixed content. Only elements named in `blocks` stand apart."""
    if len(element):
        for inner in element.iterdescendants("*"):
            if local_name(inner.tag) in blocks:
                inner.text, inner.tail = f" {inner.text or ''}", f" {inner.tail or ''}"
        text = etree.tostring(element, method="text", encoding="unicode", with_tail=False)
        element[:] = []
        element.text = text


def plain_attributes(root: Element) -> None:
    """Take attributes out of their namespaces, so that ``@type`` finds ``lido:type``."""
    for element in root.iter("*"):
        for name in [name for name in element.attrib if name.startswith("{")]:
            element.set(local_name(name), element.attrib.pop(name))
