"""The orders of a search, and cursors that name a place in one."""

import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from typing import Annotated, NamedTuple
from zlib import crc32

import msgspec

from gateway.search.index.clauses import Clause, between
from gateway.search.index.view import View
from gateway.search.query.limits import MAX_DEPTH, MAX_FACET_VALUES, MAX_PAGE_SIZE
from gateway.search.query.results import MATCHES, SORTS, Search
from gateway.search.query.tree import SearchError
from schemas.errors import nearest

_TITLE_KEY = re.compile(r"[0-9a-zU~.]+,[0-9a-f]+")
_Count = Annotated[int, msgspec.Meta(ge=0)]


class Ordering(NamedTuple):
    field: str | None
    """None is by score."""
    ascending: bool = False

    def after(self, view: View, key: int | str) -> Clause:
        """What comes after `key` in this order."""
        if self.field == "by_title" and isinstance(key, str) and _TITLE_KEY.fullmatch(key):
            return view.snapshot.index.parse_query(f"{self.field}:{{{key} TO *}}")
        if self.field in (None, "by_title") or isinstance(key, str) or not 0 <= key < 2**64 - 1:
            raise _bad_cursor()
        low, high = (key + 1, None) if self.ascending else (None, key - 1)
        return between(str(self.field), low, high)


def ordering_of(sort: str, *, has_words: bool) -> Ordering:
    """Where there are no words to be relevant to, the newest come first."""
    if sort not in SORTS:
        raise SearchError(f"There is no order {sort!r}. {nearest(sort, SORTS)}")
    if sort == "relevance":
        return Ordering(None if has_words else "by_newest")
    return Ordering(f"by_{sort}", ascending=sort in ("title", "year_asc"))


def check_page(search: Search) -> None:
    for name, value, most in (
        ("limit", search.limit, MAX_PAGE_SIZE),
        ("facet_limit", search.facet_limit, MAX_FACET_VALUES),
    ):
        if not 0 <= value <= most:
            raise SearchError(f"The {name} must be from 0 to {most}.")
    check_depth(search.offset)
    check_match(search.match)


def check_match(match: str) -> None:
    if match not in MATCHES:
        raise SearchError(f"There is no match {match!r}. Give exact or best.")


def check_depth(offset: int) -> None:
    if not 0 <= offset < MAX_DEPTH:
        raise SearchError(
            f"Only the first {MAX_DEPTH} hits can be reached this way. Narrow the search, or "
            "follow the API's cursor in another order than relevance, without grouping."
        )


class Cursor(NamedTuple):
    """Where the next page begins: after a key where the order has keys, else at an offset."""

    check: int
    offset: _Count = 0
    key: int | str | None = None
    until: Annotated[int, msgspec.Meta(ge=0, le=2**63 - 1)] | None = None
    """What arrived after the first page is left out, or it would shift the offsets."""

    @classmethod
    def of(cls, search: Search) -> "Cursor":
        """The place that `search` asks for."""
        asked = (search.query, sorted(search.filters), search.sort, search.group)
        matching = f"best {search.correct}" if search.match == "best" else ""
        check = crc32((ascii(asked) + matching + "any" * search.any_value).encode())
        if not search.cursor:
            return cls(check, search.offset)
        try:
            cursor = msgspec.json.decode(urlsafe_b64decode(search.cursor + "=="), type=cls)
        except (ValueError, msgspec.DecodeError):
            raise _bad_cursor() from None
        if cursor.check != check:
            raise _bad_cursor()
        check_depth(cursor.offset)
        return cursor

    def __str__(self) -> str:
        return urlsafe_b64encode(msgspec.json.encode(self)).decode().rstrip("=")


def _bad_cursor() -> SearchError:
    return SearchError(
        "The cursor is not one of this search. Send it unchanged, with the query, filters and "
        "order of the first page."
    )
