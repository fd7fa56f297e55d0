"""The interface between the mapping engine and a syntax, such as MARC or XML.

A syntax parses an original to a `Document`, which is a series of fields, each under a key (a
tag, an element name, a predicate). It compiles each path of a mapping to a `Selector`, which
names the keys that it wants. So the engine visits a record's fields once, however many rules
there are. What a field *is* stays the syntax's own business.

A document hides no text: each piece of its original is a `Part` of some field, or is among its
`leftovers`. Coverage then finds out by itself which of them reached the record.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, ClassVar, NamedTuple

from crosswalks.mapping.rules import Omission
from crosswalks.registry import formats
from crosswalks.registry_entry import load
from schemas import AttributeSchema, GatewayError, Original, Value


class PathError(GatewayError):
    """A path is malformed. The engine adds the file and the rule to the message."""


class RecordError(GatewayError):
    """An original cannot be parsed. The message becomes the reason for its quarantine."""


class Hit(NamedTuple):
    """Selected text and what the source says about it. Bare text may be a plain `str` instead."""

    text: str
    lang: str | None = None
    scheme: str | None = None
    uri: str | None = None
    normal: str | None = None
    qualifier: str | None = None
    node: Any = None
    """What ``here`` paths start from, if that is not the whole field."""
    kind: str | None = None


Select = Callable[[Any], Sequence[str | Hit]]
"""Takes a field and gives what a path finds in it. The engine cleans the text and drops blanks.

For a field that is a `str` the answer may be remembered, so it must depend on nothing else.
"""


class Selector(NamedTuple):
    """A compiled path."""

    keys: tuple[str, ...]
    """The keys of the fields that `select` is to be given."""
    select: Select
    for_shape: Callable[[Any], Select | None] | None = None
    """A quicker `select` for the fields of one shape, or None if it would find nothing in them.

    It is given a field's pieces. See `Syntax.dissect`.
    """
    code: Callable[[Any], str] | None = None
    """The one text that `select` finds, if that is much the same few in every record."""
    takes_text: bool = False
    """Whether `select`, given a field as `Document.texts` has it, finds just that text."""
    translates: Callable[["Part", Hit], bool] | None = None
    """Whether a hit says in other words what a part says, as ``editor`` does for ``edt``."""
    exclusive: bool = True
    """Whether even the fields of its keys in which it finds nothing are not matched by name."""


class Part(NamedTuple):
    """A piece of a field, as preview and coverage show it."""

    name: str
    """Spelled as the path that would select it, such as ``245c``."""
    text: str


@dataclass(frozen=True, slots=True)
class PathContext:
    """What a mapping says that bears on the meaning of a path."""

    namespaces: Mapping[str, str] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    """Those of the syntax's own `Syntax.options` that the rule sets."""
    tables: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    own_paths: tuple[str, ...] = ()
    """The paths of the user's own rules, unless this path is a built-in rule's."""


class XmlChoice(NamedTuple):
    """The user's mapping, as far as it bears on which element of some XML is the record."""

    base: str | None
    """The built-in mapping that it is or extends; None if it stands alone."""
    record_path: str | None
    namespaces: Mapping[str, str]


class Document(ABC):
    """One parsed original. Its attributes are read after its fields, so they may be lazy."""

    syntax: ClassVar[str]
    """Whose paths address this document. An XML original may well parse to a MARC document."""
    mapping: str | None = None
    """The built-in mapping that fits, if any does. Read before the fields."""
    kind: str = "this kind of record"
    """For the message that no mapping fits, such as ``<arXiv> in http://arxiv.org/OAI/arXiv/``."""
    identifier: str | None = None
    deleted: bool = False
    skipped: str | None = None
    """Why the record describes no resource, such as ``a holdings record``."""
    repairs: Sequence[str] = ()

    @abstractmethod
    def fields(self, keys: Container[str] | None) -> Iterable[tuple[str, Any]]:
        """The (key, field) pairs in order: at least those under `keys`, and all for None."""

    @abstractmethod
    def parts(self, key: str, field: Any) -> Iterable[Part]:
        """Every text in a field, however deep, each as a part of its own.

        There are none in a field that only exists to be selected from.
        """

    def leftovers(self) -> Iterable[Part]:
        """The original's texts that are in no field, and so beyond the reach of any path."""
        return ()

    def texts(self) -> Iterable[tuple[str, str]] | None:
        """The fields as bare texts, if there is no more to them and that is quicker."""
        return None

    def exact_values(self, attributes: AttributeSchema) -> Sequence[Value] | None:
        """Finished values, if this is one of our own exports. No mapping is applied to them."""
        return None

    def named_hits(
        self, key: str, field: Any, attributes: AttributeSchema
    ) -> Iterable[tuple[str, str | Hit]]:
        """The (attribute id, hit) pairs of a field whose own name says where it belongs.

        Asked under a mapping with ``match_names``, of each field whose key no rule selects.
        """
        return ()


class Syntax(ABC):
    """A way of writing records down. The registry says which one parses each format."""

    options: ClassVar[Mapping[str, type]] = {}
    """Further keys that a rule may have, with their types."""
    steps: ClassVar[Mapping[str, Callable[[str], str]]] = {}
    """Further steps that ``clean`` may name."""
    omissions: ClassVar[Sequence[Omission]] = ()
    """What is left out on purpose under every mapping."""

    @abstractmethod
    def parse(self, original: Original, choice: XmlChoice | None = None) -> Document:
        """Raises `RecordError`. `choice` is given if the user chose a mapping for XML."""

    @abstractmethod
    def compile(self, path: str, context: PathContext) -> Selector:
        """Compile a ``from`` path. Raises `PathError`."""

    def inventory(self, original: Original) -> Iterable[Part]:
        """Every text of an original, found without `parse`. Those that its document does not show
        are added to the document's `leftovers`, so a syntax needs only one of the two."""
        return ()

    @staticmethod
    def dissect(field: Any, /) -> tuple[tuple[Any, ...], Any]:
        """A field's shape and its pieces, in a syntax whose selectors have `for_shape`."""
        return (), field

    def compile_here(self, path: str, context: PathContext) -> Select:
        """Compile a ``here`` path, which starts from a hit's node or else its field."""
        raise PathError("This syntax has no 'here' paths. Use 'from'.")


@cache
def _targets() -> dict[str, str]:
    return dict(each.syntax for each in formats() if each.syntax)


def syntax_names() -> list[str]:
    """What ``syntax`` may be in a mapping."""
    return list(_targets())


@cache
def syntax_named(name: str) -> Syntax:
    """One of `syntax_names`, imported on first use because some need heavy libraries."""
    syntax: Syntax = load(_targets()[name])
    return syntax


@cache
def syntax_for_format(original_format: str) -> Syntax:
    """The syntax that parses originals of a format."""
    for each in formats():
        if each.syntax and original_format in each.originals:
            return syntax_named(each.syntax.name)
    # Any other format is named after its syntax: "table-row", "rdf-unread".
    name = original_format.partition("-")[0]
    if name not in _targets():
        raise RecordError(f"Records in the format {original_format!r} cannot be read.")
    return syntax_named(name)
