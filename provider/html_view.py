"""The HTML view of an OAI-PMH response, for people with a browser.

The page is made from the response's own XML, so it shows exactly what a harvester gets.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import urlencode

from flask import render_template, url_for
from lxml import etree

from provider.repository import Repository
from schemas.namespaces import OAI, XML
from schemas.text import is_web_link

_HEADINGS = {
    "Identify": "About this repository",
    "ListMetadataFormats": "Metadata formats",
    "ListSets": "Sets",
    "ListIdentifiers": "Identifiers",
    "ListRecords": "Records",
    "GetRecord": "Record",
}


class _Field(NamedTuple):
    name: str
    text: str
    lang: str | None


def readable_page(repository: Repository, xml: bytes, pairs: list[tuple[str, str]]) -> str:
    """The HTML for `xml`, the response to the arguments in `pairs`."""
    root = etree.fromstring(xml, etree.XMLParser(resolve_entities=False, huge_tree=True))
    arguments = dict(pairs)
    return render_template(
        "oai/browse.html",
        root=root,
        ns={"o": OAI},
        name=repository.identity().name,
        prefixes=[each.prefix for each in repository.formats()],
        arguments=arguments,
        heading=_HEADINGS.get(arguments.get("verb", ""), "Error"),
        xml_url=f"{url_for('.endpoint')}?{urlencode(pairs)}",
        fields=_fields,
        label=_label,
        is_web_link=is_web_link,
    )


def _fields(element: etree._Element) -> Iterator[_Field]:
    """The texts within `element`, each named by the way down to it."""
    for child in element.iterchildren("{*}*"):
        name = child.get("tag") or etree.QName(child).localname
        if code := child.get("code"):
            name = f"${code}"
        link = next((value for key, value in child.items() if key.endswith("}resource")), "")
        if text := (child.text or "").strip() or link:
            yield _Field(name, text, child.get(f"{{{XML}}}lang"))
        for field in _fields(child):
            yield field._replace(name=f"{name} {field.name}")


def _label(name: str) -> str:
    """``earliestDatestamp`` as "Earliest datestamp"."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.split()[-1]).split()
    text = " ".join(word if word.isupper() else word.lower() for word in words)
    return text[0].upper() + text[1:]
