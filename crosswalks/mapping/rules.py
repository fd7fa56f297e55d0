"""The data classes of a mapping and its rules, with inherited rules merged in."""

from collections.abc import Mapping as Table
from dataclasses import dataclass, field
from typing import Any

from schemas import GatewayError

FACETS = ("lang", "scheme", "uri", "normal", "qualifier", "kind")
"""What a rule may say about a value besides its text, in the order of `schemas.Value`."""


class MappingError(GatewayError):
    """A mapping has a mistake in it, or does not exist."""


@dataclass(frozen=True, slots=True)
class Edits:
    """What is done to a text, in the order of these fields."""

    replace: tuple[tuple[str, str], ...] = ()
    clean: tuple[str, ...] = ()
    lookup: str | Table[str, str] | None = None
    """A table, or the name of one."""
    default: str | None = None


@dataclass(frozen=True, slots=True)
class Condition:
    """A test of the record (`paths`), of the field at hand (`here`), or else of the text."""

    paths: tuple[str, ...] = ()
    here: tuple[str, ...] = ()
    one_of: tuple[str, ...] = ()
    matches: str | None = None
    clean: tuple[str, ...] = ()
    """Steps for what is found, before it is tested."""


@dataclass(frozen=True, slots=True)
class Facet:
    """Where one of `FACETS` is found: in the record, the field at hand, or else the text."""

    paths: tuple[str, ...] = ()
    here: tuple[str, ...] = ()
    edits: Edits = Edits()


@dataclass(frozen=True, slots=True)
class Rule:
    """One ``[[rule]]``. docs/mappings.md says what each key does."""

    where: str
    """The file and the rule's place in it, for messages."""
    builtin: bool = False
    id: str | None = None
    note: str = ""
    role: str | None = None
    attribute: str | None = None
    paths: tuple[str, ...] = ()
    value: str | None = None
    first: bool = False
    fallback: bool = False
    if_empty: bool = False
    once: bool = False
    when: tuple[Condition, ...] = ()
    unless: tuple[Condition, ...] = ()
    split: tuple[str, ...] = ()
    edits: Edits = Edits()
    join: str | None = None
    facets: Table[str, str | Facet] = field(default_factory=dict)
    options: Table[str, Any] = field(default_factory=dict)

    @property
    def target(self) -> str:
        return self.role or self.attribute or ""

    @property
    def lookouts(self) -> list[Condition | Facet]:
        """The parts of the rule that may look beyond the text at hand."""
        facets = [facet for facet in self.facets.values() if isinstance(facet, Facet)]
        return [*self.when, *self.unless, *facets]


@dataclass(frozen=True, slots=True)
class Omission:
    """One ``[[omit]]``: parts of a record that are left out on purpose."""

    id: str
    parts: tuple[str, ...]
    """Their names as coverage shows them, in which ``*`` stands for anything."""
    note: str = ""


@dataclass(frozen=True, slots=True)
class Mapping:
    """A checked mapping. It can be pickled, and so sent to worker processes."""

    name: str
    syntax: str
    text: str = field(repr=False)
    """The TOML that it was read from."""
    title: str = ""
    description: str = ""
    builtin: bool = False
    bases: tuple[str, ...] = ()
    """The built-in mappings that it extends, nearest first."""
    rules: tuple[Rule, ...] = field(default=(), repr=False)
    inherited: tuple[Rule, ...] = field(default=(), repr=False)
    """The rules of the mapping that it extends, with those that it removes or replaces."""
    record_path: str | None = None
    """Where records lie in XML of no known kind."""
    identifier: tuple[str, ...] = ()
    match_names: bool = False
    namespaces: Table[str, str] = field(default_factory=dict, repr=False)
    tables: Table[str, Table[str, str]] = field(default_factory=dict, repr=False)
    omissions: tuple[Omission, ...] = field(default=(), repr=False)

    def __hash__(self) -> int:
        return hash((self.name, self.text))
