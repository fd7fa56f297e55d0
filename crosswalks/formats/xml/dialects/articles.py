"""Articles and preprints: JATS front matter, DOAJ and arXiv."""

import re
from contextlib import suppress
from email.utils import parsedate_to_datetime

from lxml import etree

from crosswalks.formats.xml.dialects.reshaping import (
    flatten,
    named,
    plain_attributes,
    take_out,
    unwrap,
)
from crosswalks.formats.xml.documents import DublinCoreDocument, XmlDocument, stable_identifier
from crosswalks.formats.xml.element_values import Element, child_text
from crosswalks.formats.xml.kinds import DC_NAMESPACES
from crosswalks.normalisers.latex import plain_text

_RUNNING_TEXT = (
    *("article-title", "subtitle", "trans-title", "trans-subtitle", "alt-title", "p", "kwd"),
    *("collab", "license-p", "copyright-statement", "subject"),
)
_BRACKETED = re.compile(r"\([^()]*\)")
_BETWEEN_AUTHORS = re.compile(r"(?:,(?!\s*(?:Jr|Sr|II)\b)|\sand\s|\s&\s|;)")
_PERSON = re.compile(
    r"(.+?) ((?:(?:v[ao]n|de[nrl]?|d[aiu]|dos|l[ae]|ter) )*\S+?)(?:,? (Jr\.?|III?))?"
)
_GROUP = re.compile(r"\b(?:collaborations?|consortium|team|group)\b", re.IGNORECASE)


def jats(root: Element) -> XmlDocument:
    """The fields of ``article-meta``, beside ``journal-meta`` and the article's text."""
    plain_attributes(root)
    for front in root.findall("{*}front"):
        # Marks of footnotes, a group's members and a formula's second notation are not its text.
        aside = [*front.iterfind(".//{*}collab/{*}contrib-group")]
        aside += front.iterfind(".//{*}alternatives/{*}tex-math")
        for title in named(front, "title-group", "collab"):
            aside += named(title, "xref", "fn")
        if aside:
            etree.SubElement(root, "aside").extend(map(take_out, aside))
        for element in named(front, *_RUNNING_TEXT):
            flatten(element, ("break", "p"))
        unwrap(front, ("article-meta", "journal-title-group"))
        root[0:0] = list(front)
    found = XmlDocument(root, "jats")
    dois = root.iterfind("{*}article-id[@pub-id-type='doi']")
    found.fallback_identifier = stable_identifier(each.text or "" for each in dois)
    return found


def doaj(root: Element) -> XmlDocument:
    if root.find("{*}journalTitle") is None:  # Any <record> may begin with a language.
        spaces = {etree.QName(each).namespace for each in root.iterchildren("*")}
        return DublinCoreDocument(root) if spaces & DC_NAMESPACES else XmlDocument(root)
    for element in root.iterfind("*[@language]"):
        for each in element.iter("*"):
            each.set("lang", element.attrib["language"])
    found = XmlDocument(root, "doaj")
    found.fallback_identifier = stable_identifier([child_text(root, "doi")])
    return found


def arxiv(root: Element) -> XmlDocument:
    """``arXivRaw`` is given the authors and dates that ``arXiv`` has."""
    for authors in root.iterchildren("{*}authors"):
        if not len(authors):
            _parse_authors(authors)
    versions = root.findall("{*}version/{*}date")
    for name, version in zip(
        ("created", "updated"), versions[:1] + versions[1:][-1:], strict=False
    ):
        with suppress(ValueError):
            day = parsedate_to_datetime(version.text or "").date().isoformat()
            etree.SubElement(root, name).text = day
    found = XmlDocument(root, "arxiv")
    number = child_text(root, "id")
    found.fallback_identifier = f"oai:arXiv.org:{number}" if number else None
    return found


def _parse_authors(authors: Element) -> None:
    """Submitters type "A. Lee (1), Bo Ek (2) ((1) Leeds, (2) Lund)"."""
    text, authors.text = " ".join(plain_text(authors.text or "").split()), None
    notes = []
    for _ in range(3):
        notes += _BRACKETED.findall(text)
        text = _BRACKETED.sub("", text)
    for name in map(str.strip, _BETWEEN_AUTHORS.split(text)):
        if not name or name.startswith("et al"):
            continue
        author = etree.SubElement(authors, "author")
        if len(name) < 200 and not _GROUP.search(name) and (person := _PERSON.fullmatch(name)):
            for part, words in zip(
                ("forenames", "keyname", "suffix"), person.groups(), strict=True
            ):
                etree.SubElement(author, part).text = words
        else:
            etree.SubElement(author, "collab" if " " in name else "keyname").text = name
    if notes:
        etree.SubElement(authors, "affiliation").text = " ".join(notes)
