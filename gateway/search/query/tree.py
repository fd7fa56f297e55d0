"""A query as a tree. `parse_query` makes one from text; CQL and forms build theirs directly."""

from collections.abc import Iterator
from dataclasses import dataclass

from schemas import GatewayError


class SearchError(GatewayError):
    """A search is past a limit, or asks for a field, order or page that there is not."""


@dataclass(frozen=True, slots=True)
class Words:
    """Every word of `text`, in any order. A word that ends in ``*`` is a prefix."""

    text: str
    field: str | None = None
    """An attribute's name, a role or a special field; None is anywhere in the record."""


@dataclass(frozen=True, slots=True)
class Phrase:
    """The words of `text`, side by side in one value. The last may end in ``*``."""

    text: str
    field: str | None = None


@dataclass(frozen=True, slots=True)
class Exact:
    """A whole value, or one of its synonyms, whatever its case, accents and punctuation."""

    text: str
    field: str


@dataclass(frozen=True, slots=True)
class Years:
    """Records whose date lies at least partly in the range. Both ends are included."""

    first: int | None = None
    last: int | None = None
    first_day: int = 101
    """The month and day in `first` at which the range begins, as the number MMDD."""
    last_day: int = 1231


@dataclass(frozen=True, slots=True)
class And:
    parts: tuple["Query", ...]


@dataclass(frozen=True, slots=True)
class Or:
    parts: tuple["Query", ...]


@dataclass(frozen=True, slots=True)
class Not:
    part: "Query"


Query = Words | Phrase | Exact | Years | And | Or | Not

EVERYTHING = And(())


def walk(query: Query, *, negated: bool = True) -> Iterator[Query]:
    """Every node, from left to right. Without `negated`, what lies under a `Not` is left out."""
    waiting = [query]
    while waiting:
        yield (node := waiting.pop())
        if isinstance(node, And | Or):
            waiting += reversed(node.parts)
        elif negated and isinstance(node, Not):
            waiting.append(node.part)
