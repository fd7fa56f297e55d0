"""Rechecking records that were missing from a complete list, before they are deleted.

A list that shifts while it is read can skip a live record with no sign of it, so absence from
one list is never reason enough to delete.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from harvester.client import Client
from harvester.errors import Deferred, HarvestError, turns_us_away
from harvester.harvest import Harvest
from harvester.journal import SETBACKS
from harvester.memory import Memory
from harvester.single_records import deletion, finds_any, is_in
from schemas import Item

_MOST_SINGLE_REQUESTS = 200
_SAMPLE = 20
_FAILURES_IN_A_ROW = 5


def recheck(
    client: Client,
    identifiers: Collection[str],
    prefix: str = "oai_dc",
    *,
    sets: Sequence[str] = (),
    memory: Memory | None = None,
    warn: Callable[[str], None] = lambda _: None,
) -> Iterator[Item]:
    """For each identifier, its record if it is there after all, or else a deletion.

    A few records are asked for one by one. Of many a sample is, and if all of it is gone the list
    is read a second time. That also stands in where GetRecord fails, or does not find the live
    records in `memory`. Raises `HarvestError` if the matter stays open.
    """
    undecided, names = set(identifiers), sorted(identifiers)
    checked = memory is None or finds_any(client, memory.live, prefix)
    if checked:
        first = names if len(names) <= _MOST_SINGLE_REQUESTS else names[:: len(names) // _SAMPLE]
        some_live = False
        for item in _one_by_one(client, first, undecided, prefix, sets):
            some_live |= item.original is not None
            yield item
        if some_live:
            rest = sorted(undecided.difference(first))[: client.limits.single_requests]
            yield from _one_by_one(client, rest, undecided, prefix, sets)
            if len(undecided) > _MOST_SINGLE_REQUESTS:
                raise HarvestError(
                    f"The list leaves out live records, so {len(undecided):,} that it lacks were "
                    "kept.",
                    "Tell the repository's administrator.",
                )
    if undecided:
        yield from _by_listing(client, undecided, prefix, sets, memory)
    if undecided and not checked:
        warn(
            f"GetRecord could not be checked on a live record, so {len(undecided):,} records, such "
            f"as {min(undecided)}, were deleted only because two lists lacked them."
        )
    yield from (deletion(identifier, client, "sweep") for identifier in sorted(undecided))


def _one_by_one(
    client: Client, names: list[str], undecided: set[str], prefix: str, sets: Sequence[str]
) -> Iterator[Item]:
    failures = 0
    for identifier in names:
        try:
            item = client.record(identifier, prefix)
        except SETBACKS as error:
            failures += 1
            if turns_us_away(error):
                raise
            if failures == _FAILURES_IN_A_ROW:
                return
            continue
        failures = 0
        # Some servers leave the sets out of a header, so only a list shows that a record has left.
        if item is None or item.original is None or is_in(item, sets):
            undecided.remove(identifier)
            yield item or deletion(identifier, client, "sweep")


def _by_listing(
    client: Client, undecided: set[str], prefix: str, sets: Sequence[str], memory: Memory | None
) -> Iterator[Item]:
    """Those that a second list holds. What stays in `undecided` was not in it."""
    habits = replace(memory or Memory(), retry={}, substitutes=())
    harvest = Harvest(client, prefix, sets=sets, memory=habits)
    for page in harvest:
        for item in page.items:
            if item.header and item.header.identifier in undecided:
                undecided.remove(item.header.identifier)
                yield item
    verdict = harvest.verdict
    if verdict.not_before:
        raise Deferred(client.url, verdict.not_before)
    if verdict.status != "complete" and not verdict.next_since:
        raise HarvestError(verdict.problem, verdict.advice)
    undecided.difference_update(verdict.lacking)
