"""The RDF/XML parser, which turns elements into triples in document order.

Other parsers refuse a whole document for one invalid IRI or unqualified ``about``, and resolve
relative IRIs against the file's own path. This one keeps what was written.
"""

import re
from itertools import count

from lxml import etree

from crosswalks.formats.rdf.iri_resolution import resolve
from crosswalks.formats.rdf.terms import FIRST, NIL, REST, TYPE, Triple, iri, literal
from schemas.namespaces import RDF, XML, XSI

_LANG, _BASE = f"{{{XML}}}lang", f"{{{XML}}}base"
_ROOT, _DESCRIPTION, _ITEM, _ID = (f"{{{RDF}}}{n}" for n in ("RDF", "Description", "li", "ID"))
_KEYWORDS = {
    key: name
    for name in ("about", "ID", "nodeID", "resource", "parseType", "datatype")
    for key in (name, f"{{{RDF}}}{name}")
}
_NOT_PROPERTIES = (f"{{{XML}}}", f"{{{XSI}}}", f"{{{RDF}}}bagID")
_NOT_IN_LABELS = re.compile(r"[^\w-]")
_Scope = tuple[str, str]  # the base and the language


class RdfXmlParser:
    """Reads one document, whole or in parts, and keeps its blank nodes apart from any other's."""

    def __init__(self, document: int = 0) -> None:
        self._labels = (f"_:{document}x{number}" for number in count())
        self._named = f"_:{document}n"
        self._triples: list[Triple] = []

    def parse(self, element: etree._Element) -> list[Triple]:
        """The triples of an ``rdf:RDF`` element, or of one node element."""
        self._triples = []
        if element.tag == _ROOT or etree.QName(element).localname == "RDF":
            scope = _enter(element, ("", ""))
            for node in element.iterchildren("*"):
                self._node(node, scope)
        else:
            self._node(element, ("", ""))
        return self._triples

    def _node(self, element: etree._Element, scope: _Scope, link: tuple[str, ...] = ()) -> str:
        scope = _enter(element, scope)
        keywords, properties = _attributes(element)
        about = keywords.get("about", "#" + keywords["ID"] if "ID" in keywords else None)
        subject = self._subject(about, keywords, scope)
        if link:
            self._triples.append((link[0], link[1], subject))
        if element.tag != _DESCRIPTION:
            self._triples.append((subject, TYPE, _term(element.tag)))
        self._literals(subject, properties, scope)
        self._properties(subject, element, scope)
        return subject

    def _subject(self, reference: str | None, keywords: dict[str, str], scope: _Scope) -> str:
        if reference is not None and (resolved := resolve(scope[0], reference)):
            return iri(resolved)
        if label := keywords.get("nodeID"):
            return self._named + _NOT_IN_LABELS.sub(lambda match: f"%{ord(match[0]):x}", label)
        return next(self._labels)

    def _literals(self, subject: str, properties: list[tuple[str, str]], scope: _Scope) -> None:
        for predicate, text in properties:
            term = iri(resolve(scope[0], text)) if predicate == TYPE else literal(text, scope[1])
            self._triples.append((subject, predicate, term))

    def _properties(self, subject: str, element: etree._Element, scope: _Scope) -> None:
        items = count(1)
        for child in element.iterchildren("*"):
            tag = child.tag
            predicate = f"<{RDF}_{next(items)}>" if tag == _ITEM else _term(tag)
            keys = child.keys()
            if not len(child) and (not keys or keys == [_LANG]):
                lang = _language(child.get(_LANG, "")) if keys else scope[1]
                self._triples.append((subject, predicate, literal(child.text or "", lang)))
            else:
                inner, first = _enter(child, scope), len(self._triples)
                self._property(subject, predicate, child, inner)
                if name := child.get(_ID):
                    self._reify(iri(resolve(inner[0], "#" + name)), self._triples[first])

    def _reify(self, statement: str, triple: Triple) -> None:
        """An ``rdf:ID`` on a property names the statement itself."""
        self._triples.append((statement, TYPE, f"<{RDF}Statement>"))
        for part, term in zip(("subject", "predicate", "object"), triple, strict=True):
            self._triples.append((statement, f"<{RDF}{part}>", term))

    def _property(
        self, subject: str, predicate: str, element: etree._Element, scope: _Scope
    ) -> None:
        keywords, properties = _attributes(element)
        kind = keywords.get("parseType")
        nodes = list(element.iterchildren("*"))
        add = self._triples.append
        if kind == "Collection":
            for node in nodes:
                add((subject, predicate, subject := next(self._labels)))
                self._node(node, scope, (subject, FIRST))
                predicate = REST
            add((subject, predicate, NIL))
        elif kind == "Resource" or (not kind and _holds_properties(element, nodes)):
            add((subject, predicate, node_label := next(self._labels)))
            self._properties(node_label, element, scope)
        elif nodes and not kind and not _has_own_text(element):
            for node in nodes:
                self._node(node, scope, (subject, predicate))
        else:
            text = "".join(element.itertext())
            if not ("resource" in keywords or "nodeID" in keywords or properties) or (
                text.strip() and "resource" not in keywords
            ):
                datatype = keywords.get("datatype")
                datatype = datatype and resolve(scope[0], datatype)
                add((subject, predicate, literal(text, scope[1], datatype)))
                return
            term = self._subject(keywords.get("resource"), keywords, scope)
            add((subject, predicate, term))
            if text.strip():  # Not RDF, but its meaning is plain: a label beside the link.
                properties.append((f"<{RDF}value>", text))
            self._literals(term, properties, scope)


def _has_own_text(element: etree._Element) -> bool:
    return any(text and text.strip() for text in (element.text, *(each.tail for each in element)))


def _holds_properties(element: etree._Element, children: list[etree._Element]) -> bool:
    """Whether ``parseType="Resource"`` was forgotten: nodes hold no text of their own."""
    return any(not len(each) and (each.text or "").strip() for each in children) and (
        not _has_own_text(element)
    )


def _term(tag: object) -> str:
    name = str(tag)
    return iri(name[1:].replace("}", "", 1) if name[0] == "{" else name)


def _attributes(element: etree._Element) -> tuple[dict[str, str], list[tuple[str, str]]]:
    keywords, properties = {}, []
    for key, text in element.items():
        if keyword := _KEYWORDS.get(key):
            keywords[keyword] = text.strip()
        elif key[0] == "{" and not key.startswith(_NOT_PROPERTIES):
            properties.append((_term(key), text))
    return keywords, properties


def _enter(element: etree._Element, scope: _Scope) -> _Scope:
    base, lang = element.get(_BASE), element.get(_LANG)
    return (
        scope[0] if base is None else resolve(scope[0], base),
        scope[1] if lang is None else _language(lang),
    )


def _language(tag: str) -> str:
    return tag if tag.isalpha() else _NOT_IN_LABELS.sub("", tag)
