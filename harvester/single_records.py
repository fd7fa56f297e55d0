"""Fetching records one at a time: those that no list gives, and those that lists disagree on."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from harvester.client import Client
from harvester.errors import HarvestError, turns_us_away
from harvester.journal import SETBACKS, Journal
from schemas import Header, Item
from schemas.envelope import legal_set_spec

MOST_NAMED = 1000

_MOST_RETRIED = 50
_FAILURES_IN_A_ROW = 10
_SPOT_CHECKS = 20
_COST_OF_A_FAILED_CHECK = 7


def finds_any(client: Client, live: Iterable[str], prefix: str) -> bool:
    """Whether GetRecord gives one of these live records. Some servers deny every identifier."""
    for identifier in islice(live, 3):
        try:
            with client.briefly():
                item = client.record(identifier, prefix)
        except SETBACKS as error:
            if turns_us_away(error):
                raise
            continue
        if item and item.original:
            return True
    return False


def is_outside(header: Header, sets: Sequence[str]) -> bool:
    """Whether a header names sets, and none of them is one of `sets` or lies beneath one."""
    wanted = tuple(f"{legal_set_spec(spec)}:" for spec in sets)
    return bool(wanted and header.sets) and not any(f"{s}:".startswith(wanted) for s in header.sets)


def is_in(item: Item, sets: Sequence[str]) -> bool:
    """Whether no sets are chosen, or the item's header names one of them."""
    header = item.header
    return not sets or bool(header and header.sets and not is_outside(header, sets))


def deletion(identifier: str, client: Client, why: str) -> Item:
    return Item(None, f"{client.url}, {why}", Header(identifier, deleted=True, base_url=client.url))


class SingleRecords:
    def __init__(self, journal: Journal, sets: Sequence[str], fallbacks: Sequence[str]) -> None:
        self.requests = 0
        self._journal = journal
        self._sets = sets
        self._fallbacks = fallbacks
        self._failures = self._substituted = 0
        """Both in a row."""
        self._works: bool | None = None
        self._last_problem = ""
        self._spot_checks = _SPOT_CHECKS

    @property
    def works(self) -> bool:
        """Whether GetRecord can be believed."""
        if self._works is None:
            journal = self._journal
            self._works = finds_any(journal.client, journal.memory.live, journal.prefix)
        return self._works

    def fetch(self, identifier: str) -> Item | None:
        """A listed record, if need be in another format. One that cannot be had is named."""
        journal = self._journal
        if self._failures >= _FAILURES_IN_A_ROW and not self.works:
            self._lack(identifier, f"GetRecord does not work. {self._last_problem}")
            return None
        # Where the format fails for one record after another, only every tenth is tried in it.
        futile = self._substituted > _FAILURES_IN_A_ROW and self._substituted % 10
        found = self._last_problem if futile else self._ask(identifier, journal.prefix)
        if isinstance(found, Item):
            self._substituted = 0
            return found
        for prefix in self._fallbacks:
            if isinstance(substitute := self._ask(identifier, prefix), Item):
                self._substituted += 1
                self.substituted([identifier])
                return substitute
        self._lack(identifier, found or "It is listed, but GetRecord does not know it.")
        return None

    def belies(self, identifier: str) -> bool:
        """Whether GetRecord gives a record that a list calls deleted. A run asks of a few only."""
        if self._spot_checks <= 0:
            return False
        client = self._journal.client
        try:
            with client.briefly():
                item = client.record(identifier, self._journal.prefix)
        except SETBACKS:
            # Even 403 is an ordinary answer about a withdrawn record, and must not end the run.
            self._spot_checks -= _COST_OF_A_FAILED_CHECK
            return False
        self._spot_checks -= 1
        if not (item and item.original and not item.problem and is_in(item, self._sets)):
            return False
        self._journal.learn(stray_tombstones=True)
        return True

    def substituted(self, identifiers: Iterable[str]) -> None:
        known = dict.fromkeys((*self._journal.state.substitutes, *identifiers))
        self._journal.update(substitutes=tuple(known)[:MOST_NAMED])

    def arrived(self, items: Iterable[Item], *, substitutes: bool = False) -> None:
        """Strike records off those that are lacking, or to be tried again."""
        journal = self._journal
        lacking, memory = journal.state.lacking, journal.memory
        if lacking or memory.retry or memory.substitutes:
            names = {item.header.identifier for item in items if item.header}
            journal.update(lacking={k: v for k, v in lacking.items() if k not in names})
            journal.learn(retry={k: v for k, v in memory.retry.items() if k not in names})
            if not substitutes:
                journal.learn(substitutes=tuple(k for k in memory.substitutes if k not in names))

    def retry(self) -> Iterator[Item]:
        """What earlier harvests lacked. Each run tries a few, and they go to the back."""
        journal = self._journal
        waiting = [name for name in journal.memory.retry if name not in journal.state.lacking]
        for identifier in waiting[:_MOST_RETRIED]:
            if item := self.fetch(identifier):
                self.arrived([item])
                yield item
        waiting = [n for n in journal.memory.substitutes if n not in journal.state.substitutes]
        for identifier in waiting[:_MOST_RETRIED]:
            if isinstance(found := self._ask(identifier, journal.prefix), Item):
                self.arrived([found])
                yield found
            else:
                self.substituted([identifier])

    def settle(self) -> Iterator[Item]:
        """The truth about each record that was listed both live and deleted."""
        journal = self._journal
        unsettled, kept = [], []
        for identifier, deleted in journal.state.disputed.items():
            hopeless = self._failures >= _FAILURES_IN_A_ROW and not self.works
            found = "" if hopeless else self._ask(identifier, journal.prefix)
            if isinstance(found, Item) and found.header and not found.header.deleted:
                if not (deleted and is_outside(found.header, self._sets)):
                    journal.learn(stray_tombstones=True)
                    if deleted:
                        kept.append(identifier)
                    yield found
                    continue
            elif isinstance(found, Item) or (found is None and self.works):
                deleted = True
            else:
                unsettled.append(identifier)
            if deleted:
                yield deletion(identifier, journal.client, "tombstone")
        if kept:
            journal.warn(
                f"{len(kept)} records, such as {kept[0]}, are listed as deleted, but GetRecord "
                "still gives them. They are kept."
            )
        if unsettled:
            journal.warn(
                f"GetRecord could not tell whether {len(unsettled)} records, such as "
                f"{unsettled[0]}, are live or deleted. Their newest entries were believed, so "
                "the copy may differ there."
            )

    def _ask(self, identifier: str, prefix: str) -> Item | str | None:
        """The record; or why it failed; or None if the server denies that it has it."""
        client = self._journal.client
        self.requests += 1
        self._failures += 1
        try:
            with client.briefly():
                item = client.record(identifier, prefix)
        except SETBACKS as error:
            self._check(error)
            self._last_problem = error.problem
            return error.problem
        if item:
            self._failures, self._works = 0, True
        return item

    def _check(self, error: HarvestError) -> None:
        if turns_us_away(error) or self._failures % _FAILURES_IN_A_ROW == 0:
            self._journal.stop_if_down(error)
            self._works = None

    def _lack(self, identifier: str, problem: str) -> None:
        journal = self._journal
        if len(journal.state.lacking.keys() | journal.memory.retry) < MOST_NAMED or (
            identifier in journal.memory.retry
        ):
            journal.update(lacking=journal.state.lacking | {identifier: problem[:400].strip()})
        else:
            journal.doubt(f"More than {MOST_NAMED:,} listed records cannot be had.")
