"""Groups of values that mean the same. They apply when a query is asked, so at once."""

import re
from collections.abc import Iterable, Sequence
from hashlib import sha256
from typing import NamedTuple

import msgspec

from gateway.search.curation.revision import note_revision
from gateway.search.text.folding import fold, key_of
from gateway.store import Store
from schemas import GatewayError, clean_text
from schemas.errors import nearest

MAX_GROUP = 100
MAX_VALUE_LENGTH = 500

_KIND = "synonyms"
_LIFE_DATES = re.compile(r"(?:,\s*|\s*\()(?:[a-z]+\.? )?\d{3,4}\??[-–].*$")


class SynonymError(GatewayError):
    """A group cannot be made or found as asked."""


class SynonymGroup(NamedTuple):
    values: tuple[str, ...]

    @property
    def preferred(self) -> str:
        """The value that facets and dictionaries show."""
        return self.values[0]

    @property
    def keys(self) -> list[str]:
        return [key_of(value) for value in self.values]

    @property
    def phrases(self) -> list[str]:
        """Each value as it may stand in a record: folded, and without a person's dates."""
        return list(dict.fromkeys(fold(_LIFE_DATES.sub("", v)) or fold(v) for v in self.values))


class Thesaurus:
    """All groups at one moment, arranged for looking up."""

    def __init__(self, groups: Iterable[SynonymGroup]) -> None:
        self._by_key: dict[str, SynonymGroup] = {}
        self._by_words: dict[tuple[str, ...], list[SynonymGroup]] = {}
        self._keys: dict[SynonymGroup, list[str]] = {group: group.keys for group in groups}
        self.preferred_keys = sorted(keys[0] for keys in self._keys.values())
        for group, keys in self._keys.items():
            self._by_key.update(dict.fromkeys(keys, group))
            forms = (*group.phrases, *map(fold, group.values))
            for words in {tuple(sorted(form.split())) for form in forms}:
                self._by_words.setdefault(words, []).append(group)
        self.longest = max(map(len, self._by_words), default=0)
        """The most words in any value."""

    def group_of(self, key: str) -> SynonymGroup | None:
        return self._by_key.get(key)

    def keys_like(self, key: str) -> list[str]:
        """`key` and its synonyms, the preferred one first."""
        group = self._by_key.get(key)
        return self._keys[group] if group else [key]

    def keys_beginning(self, prefix: str) -> list[str]:
        return [key for key in self._by_key if key.startswith(prefix)]

    def phrases_for(self, words: Sequence[str]) -> list[str]:
        """The spellings of the value that has these folded words, in any order."""
        groups = self._by_words.get(tuple(sorted(words)), ())
        return [phrase for group in groups for phrase in group.phrases]


class Synonyms:
    """The groups in the store. A value belongs to one group at most."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def all(self) -> list[SynonymGroup]:
        bodies = self._store.documents.all(_KIND).values()
        groups = (SynonymGroup(msgspec.json.decode(body, type=tuple[str, ...])) for body in bodies)
        return sorted(groups, key=lambda group: fold(group.preferred))

    def join(self, lists: Iterable[Sequence[str]], *, replace: bool = False) -> list[SynonymGroup]:
        """Make a group of each list, with its first value preferred: all of them, or none.

        A group that shares a value with a list is merged into it. With `replace`, the groups
        that there were are dropped first.
        """
        with self._store.transaction():
            before = self.all()
            by_key = {} if replace else {key: group for group in before for key in group.keys}
            firsts = []
            for values in lists:
                new = _group(values)
                known = (value for key in new.keys if key in by_key for value in by_key[key].values)
                merged = _group([*new.values, *known])
                by_key.update(dict.fromkeys(merged.keys, merged))
                firsts.append(merged.keys[0])
            if replace and not firsts:
                raise SynonymError(
                    "There are no groups to put in place of the present ones, so nothing was "
                    "changed. Check the file."
                )
            self._save(set(before), set(by_key.values()))
        return list(dict.fromkeys(by_key[key] for key in firsts))

    def remove(self, value: str, *, whole_group: bool = False) -> None:
        """Take a value out of its group. A group that is left with one value goes too."""
        with self._store.transaction():
            groups, key = self.all(), key_of(value)
            group = next((each for each in groups if key in each.keys), None)
            if group is None:
                hint = nearest(value, (known for each in groups for known in each.values))
                raise SynonymError(f"{value!r} is in no group of synonyms. {hint}".rstrip())
            rest = tuple(each for each in group.values if key_of(each) != key)
            self._save({group}, set() if whole_group or len(rest) < 2 else {SynonymGroup(rest)})

    def _save(self, before: set[SynonymGroup], after: set[SynonymGroup]) -> None:
        documents = self._store.documents
        for group in before - after:
            documents.remove(_KIND, _name(group))
        for group in after - before:
            documents.put(_KIND, _name(group), msgspec.json.encode(group.values).decode())
        if before != after:
            note_revision(self._store, _KIND)


def _name(group: SynonymGroup) -> str:
    return sha256(group.preferred.encode()).hexdigest()[:20]


def _group(values: Sequence[str]) -> SynonymGroup:
    by_key: dict[str, str] = {}
    for value in map(clean_text, values):
        if len(value) > MAX_VALUE_LENGTH:
            raise SynonymError(f"{value[:40]!r}... is longer than {MAX_VALUE_LENGTH} characters.")
        if key := key_of(value):
            by_key.setdefault(key, value)
    if not by_key:
        raise SynonymError("A group of synonyms needs values that have letters or digits.")
    if len(by_key) > MAX_GROUP:
        raise SynonymError(
            f"The group of {values[0]!r} would have {len(by_key)} values, and {MAX_GROUP} is the "
            "most. Check that no value joins unrelated groups."
        )
    return SynonymGroup(tuple(by_key.values()))
