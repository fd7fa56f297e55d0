"""A FOXML object's datastreams as files, with their versions."""

import io
import re
from collections.abc import Mapping
from copy import deepcopy
from mimetypes import MimeTypes
from posixpath import basename
from urllib.parse import unquote

from lxml import etree

from crosswalks.formats.xml.element_values import Element
from crosswalks.formats.xml.inventory import current_version
from crosswalks.formats.xml.syntax import document_of
from crosswalks.packages.access import CLOSED, OPEN, Rule, moment, not_understood, stated_rule
from crosswalks.packages.descriptions import fields_of
from crosswalks.packages.embedded import Embedded
from crosswalks.packages.model import FileSet, Package, PackedFile, Use, declared_checksum
from crosswalks.packages.trees import Opener, Tree, read_whole
from crosswalks.readers.base import ReadError
from schemas import Item
from schemas.envelope import local_name
from schemas.namespaces import RDF
from schemas.text import is_web_link
from schemas.xml_repair import XmlError, parse_repaired

_STORED = re.compile(r"(?:info:fedora/)?([\w.-]+)[:_]([^+/]+)[+/]([^+/]+)[+/]([^+/]+\.\d+)")
_FEDORAS_OWN = ("DC", "RELS-EXT", "RELS-INT", "AUDIT")
_DESCRIPTIVE = re.compile(r"MODS|Q?DC|MARC(XML)?|descMetadata", re.IGNORECASE)
_POLICY = re.compile(r"POLICY|XACML|rightsMetadata", re.IGNORECASE)
_USES: tuple[tuple[str, Use, Rule], ...] = (
    (r".*LICEN[CS]E.*", "licence", CLOSED),
    (r".*(MASTER|PRESERVATION).*", "master", CLOSED),
    (r"H?OCR|ALTO", "ocr", OPEN),
    (r"TN|THUMB(NAIL)?|PREVIEW|FULL_TEXT", "supplement", OPEN),
    (
        r".*(POLICY|XACML|TECHMD|FITS|PREMIS|EXIF|Metadata|ADMIN|WORKFLOW).*|MIX",
        "supplement",
        CLOSED,
    ),
)
_RESTRICTING = re.compile(r"isViewableBy\w+|isGovernedBy|.*(access|policy).*", re.IGNORECASE)
_PLACEHOLDER = re.compile(r"https?://local\.fedora\.server\b")
_TYPES = MimeTypes()


def stored_name(path: str) -> str | None:
    """Which version of which datastream this is, if it is named as on a Fedora 3 disk."""
    name = basename(path)
    found = _STORED.fullmatch(unquote(name)) if "+" in name or "%2F" in name else None
    return "+".join(found.groups()).replace("_", ":") if found else None


def foxml_package(
    item: Item, root: Element, tree: Tree, stored: Mapping[str, Opener], embedded: Embedded
) -> Package:
    """`stored` opens the managed datastreams that came with it, by their `stored_name`."""
    source = _Object(root, tree, stored, embedded)
    events = []
    for stream in root.iterfind("{*}datastream[@ID]"):
        if stream.get("ID") not in _FEDORAS_OWN and not source.describes(stream):
            events += [
                (_created(each), stream, each) for each in stream.iterfind("{*}datastreamVersion")
            ]
    versions: list[FileSet] = []
    files: dict[str, PackedFile] = {}
    latest = None
    for created, stream, version in sorted(events, key=lambda event: event[0]):
        if (file := source.file(stream, version)) is None:
            continue
        if (name := stream.get("ID", "")) in files:
            versions.append(_file_set(files, latest))
        files[name], latest = file, moment(created)
    if source.absent and not stored:
        return Package(
            item, notes=["the managed datastreams are not there, so no files were taken"]
        )
    return Package(item, [*versions, _file_set(files, latest)] if files else [], notes=source.notes)


def _created(version: Element) -> str:
    return version.get("CREATED", "").removesuffix("Z")


def _file_set(files: dict[str, PackedFile], created: int | None) -> FileSet:
    def rank(name: str) -> tuple[bool, ...]:
        file = files[name]
        return file.use != "original", name != "OBJ", file.open is None, "xml" in file.media_type

    return FileSet(list(files.values()), files[min(files, key=rank)].path, created)


class _Object:
    def __init__(
        self, root: Element, tree: Tree, stored: Mapping[str, Opener], embedded: Embedded
    ) -> None:
        self.notes: list[str] = []
        self.absent = False
        self._tree, self._stored, self._embedded = tree, stored, embedded
        self._rule = OPEN
        self._stream_rules: dict[str, Rule] = {}
        for stream in root.iterfind("{*}datastream[@ID]"):
            if stream.get("STATE") != "D":
                self._heed(stream.get("ID", ""), stream)

    def describes(self, stream: Element) -> bool:
        """Whether it is the record's own metadata, and so is in the original already."""
        version = current_version(stream)
        inline = None if version is None else version.find("{*}xmlContent/*")
        return inline is not None and document_of(deepcopy(inline)).mapping not in (None, "rdf")

    def file(self, stream: Element, version: Element) -> PackedFile | None:
        name, media_type = stream.get("ID", ""), version.get("MIMETYPE", "")
        uses = ((use, rule) for ids, use, rule in _USES if re.fullmatch(ids, name, re.IGNORECASE))
        use, rule = next(
            uses, ("supplement", CLOSED) if _DESCRIPTIVE.fullmatch(name) else ("original", OPEN)
        )
        if stream.get("STATE", "A") != "A":
            use, rule = "supplement", CLOSED
        opener, url = self._content(version)
        if not (opener or url):
            self.notes.append("datastreams that were exported without content were left out")
            return None
        if _PLACEHOLDER.match(url):
            self.notes.append("links to local.fedora.server lead nowhere, and are kept private")
            rule = CLOSED
        checksums: dict[str, str] = {}
        # The digest of inline XML is that of a serialisation which only Fedora can repeat.
        if opener and version.find("{*}xmlContent") is None:
            for digest in version.iterfind("{*}contentDigest"):
                checksums |= declared_checksum(
                    digest.get("TYPE", ""), digest.get("DIGEST", ""), self.notes
                )
        suffix = "" if "." in name or "octet" in media_type else _TYPES.guess_extension(media_type)
        return PackedFile(
            name + (".xml" if suffix and media_type.endswith("/xml") else suffix or ""),
            opener,
            url,
            use,
            label=version.get("LABEL", ""),
            rule=rule & self._rule & self._stream_rules.get(name, OPEN),
            checksums=checksums,
            media_type=media_type,
        )

    def _content(self, version: Element) -> tuple[Opener | None, str]:
        if (inline := version.find("{*}xmlContent/*")) is not None:
            data = etree.tostring(deepcopy(inline), encoding="utf-8", with_tail=False)
            return lambda: io.BytesIO(data), ""
        if (encoded := version.find("{*}binaryContent")) is not None:
            return self._embedded.opener(encoded, version.get("ID", "")), ""
        location = version.find("{*}contentLocation")
        reference = "" if location is None else location.get("REF", "").strip()
        if not reference or is_web_link(reference):
            return None, reference
        if opener := self._stored.get(stored_name(reference) or ""):
            return opener, ""
        path = re.sub(r"^file:(?!/)", "", reference)
        self.absent |= not self._tree.answers_to(path)
        return self._tree.opener(path), ""

    def _heed(self, name: str, stream: Element) -> None:
        """Take in what a datastream says about access."""
        if _POLICY.fullmatch(name):
            self._rule &= _policy_rule(name, self._xml(stream))
        elif name in ("RELS-EXT", "RELS-INT"):
            if (relations := self._xml(stream)) is None:
                self._rule &= not_understood(f"the datastream {name}")
                return
            for subject in relations.iterchildren("*"):
                rule = stated_rule(fields_of(subject))
                for each in subject.iterchildren("*"):
                    is_for_all = (each.text or "").strip() == "anonymous user"
                    if _RESTRICTING.fullmatch(local_name(each.tag)) and not is_for_all:
                        rule &= not_understood(f"{local_name(each.tag)} in {name}")
                if name == "RELS-EXT":
                    self._rule &= rule
                else:
                    about = basename(subject.get(f"{{{RDF}}}about", ""))
                    self._stream_rules[about] = rule & self._stream_rules.get(about, OPEN)
        elif _DESCRIPTIVE.fullmatch(name) and (description := self._xml(stream)) is not None:
            self._rule &= stated_rule(fields_of(description))

    def _xml(self, stream: Element) -> Element | None:
        version = current_version(stream)
        opener = None if version is None else self._content(version)[0]
        try:
            return parse_repaired(read_whole(opener, "XML"))[0] if opener else None
        except (ReadError, XmlError):
            return None


def _policy_rule(name: str, policy: Element | None) -> Rule:
    """XACML is not evaluated: a policy leaves files open only if it permits all, without terms."""
    if policy is not None:
        effects = {rule.get("Effect") for rule in policy.iter("{*}Rule")}
        terms = ("Condition", "Match", "IdReference")
        if effects == {"Permit"} and not any(str(e.tag).endswith(terms) for e in policy.iter("*")):
            return OPEN
    return not_understood(f"the policy in the datastream {name}")
