"""The description of one format in the registry."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

_NAME = re.compile(r"[a-z0-9][a-z0-9_-]*")


class LazySyntax(NamedTuple):
    """A `crosswalks.mapping.syntax.Syntax` that is imported when it is first needed."""

    name: str
    """What a mapping calls it, as in ``syntax = "marc"``."""
    target: str


class SruSchema(NamedTuple):
    """The names by which an SRU client asks for a format."""

    name: str
    identifier: str
    aliases: tuple[str, ...] = ()


class XmlRoot(NamedTuple):
    """The outermost element of a record.

    Namespaces are often wrong or missing, so the local name alone is enough. For a name that other
    formats use too, give `namespaces` or `children`; then one of those must fit as well.
    """

    name: str
    namespaces: tuple[str, ...] = ()
    """Parts of the namespace, in any case."""
    children: tuple[str, ...] = ()
    """Local names of the first child."""
    any_namespace: bool = True
    """If false, `children` count only for an element in no namespace."""

    def fits(self, namespace: str, first_child: str) -> bool:
        if not self.namespaces and not self.children:
            return bool(namespace or first_child)
        if first_child in self.children and (self.any_namespace or not namespace):
            return True
        return any(part.lower() in namespace.lower() for part in self.namespaces)


@dataclass(frozen=True, slots=True)
class Format:
    """One format: how it is read and written, and where it is offered.

    Code is named as ``"module:name"``, so that listing the formats imports none of it.
    """

    name: str
    """The value of ``--format`` and ``--to``. It is stored with jobs, so it never changes."""
    label: str
    suffix: str = ""
    """Of its files and links, without the dot."""
    media_type: str = ""

    aliases: tuple[str, ...] = ()
    """Other names by which it can be chosen for reading."""
    reader: str = ""
    """A `Reader`. An XML format needs none: it gives `roots`."""
    detection: int = 50
    """Readers are tried from the lowest number up, so those that accept much have high ones."""
    syntax: LazySyntax | None = None
    """What parses the `originals`."""
    originals: Mapping[str, str] = field(default_factory=dict, hash=False)
    """Each `Original.format` that the reader gives, with the suffix for downloading one."""
    roots: tuple[XmlRoot, ...] = ()
    """How its records are recognised in XML files, in OAI-PMH and SRU responses and in METS."""
    document: str = ""
    """Makes a `Document` of a root element. Without it, the mapping called `name` is applied."""
    mappings: Path | None = None
    """A plugin's folder of mappings. Each ``mappings/`` in `crosswalks.formats` is found anyway."""

    writer: str = ""
    """A `Writer` class."""
    written_as: str = ""
    """The value of ``--to``, if that is not `name`."""
    oai: bool = False
    """Whether OAI-PMH offers it, with `output_name` as the metadata prefix."""
    sru: SruSchema | None = None
    link: bool = False
    """Whether a permanent link offers it, by `suffix` and by content negotiation."""
    preference: int = 100
    """If a client accepts several formats alike, it gets the one with the lowest number."""
    link_text: str = ""
    """The text of its link on a record's page. Without one, the page does not show it."""
    citation: bool = False
    """Whether a record's page offers it as a download for reference managers."""

    def __post_init__(self) -> None:
        for name in (self.name, self.output_name, *self.aliases, self.suffix or self.name):
            if not _NAME.fullmatch(name):
                raise ValueError(f"{name!r} must be lower-case letters, digits, '-' and '_'.")
        if not (self.reader or self.roots or self.writer):
            raise ValueError(f"The format {self.name!r} needs a reader, roots or a writer.")
        if (self.oai or self.sru or self.link or self.citation) and not self.writer:
            raise ValueError(f"The format {self.name!r} needs a writer to be published.")
        if (self.link or self.citation) and not (self.suffix and self.media_type):
            raise ValueError(f"The format {self.name!r} needs a suffix and a media type.")
        if self.originals and not self.syntax:
            raise ValueError(f"The format {self.name!r} needs a syntax for its originals.")

    @property
    def output_name(self) -> str:
        return self.written_as or self.name

    def check(self) -> None:
        """Import all that the entry names, and raise an error if any part is unfit."""
        if self.reader:
            _require(self.reader, "a Reader", "recognises", "split")
        if self.syntax:
            _require(self.syntax.target, "a Syntax", "parse", "compile")
        if self.document:
            _require(self.document, "a class or function", "__call__")
        if self.mappings and not self.mappings.is_dir():
            raise ValueError(f"There is no folder of mappings {self.mappings}.")
        if self.oai or self.sru:
            _require(self.writer, "an XmlWriter", "element", "namespace", "schema")
        if self.writer:
            _require(self.writer, "a Writer", "name", "media_type", "write")
            writer = load(self.writer)()
            if (writer.name, writer.media_type) != (self.output_name, self.media_type):
                raise ValueError(
                    f"{self.writer} must have the format's name and media type, "
                    f"{self.output_name!r} and {self.media_type!r}."
                )


def load(target: str) -> Any:
    """The object that ``"module:name"`` names. A leading dot stands for `crosswalks.formats`."""
    module, _, name = target.partition(":")
    return getattr(import_module(module, "crosswalks.formats"), name)


def _require(target: str, kind: str, *attributes: str) -> None:
    found = load(target)
    if missing := [name for name in attributes if not hasattr(found, name)]:
        raise TypeError(f"{target} is not {kind}: it has no {', '.join(missing)}.")
