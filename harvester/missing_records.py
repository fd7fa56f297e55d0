"""Rechecking records that were missing from a complete list, before they are deleted.

A list that shifts while it is read can skip a live record with no sign of it, so absence from
one list is never reason enough to delete.
"""

from collections.abc import Collection, Iterator, Sequence

from harvester.client import Client
from harvester.errors import Deferred, HarvestError, Stopped
from harvester.harvest import Harvest
from schemas import Header, Item
from schemas.envelope import legal_set_spec

_MOST_SINGLE_REQUESTS = 200


def recheck(
    client: Client,
    identifiers: Collection[str],
    prefix: str = "oai_dc",
    *,
    sets: Sequence[str] = (),
) -> Iterator[Item]:
    """For each identifier, its record if it is there after all, or else a deletion.

    A few records are asked for one by one; for many, the list is read a second time. Each way
    stands in where the other fails. Raises `HarvestError` if both leave the matter open.
    """
    undecided = set(identifiers)
    ways = [_one_by_one, _by_listing]
    failure = None
    for way in ways if len(undecided) <= _MOST_SINGLE_REQUESTS else reversed(ways):
        try:
            if undecided:
                yield from way(client, undecided, prefix, sets)
        except (Deferred, Stopped):
            raise
        except HarvestError as error:
            failure = error
    if failure and undecided:
        raise failure


def _one_by_one(
    client: Client, undecided: set[str], prefix: str, sets: Sequence[str]
) -> Iterator[Item]:
    for identifier in sorted(undecided):
        item = client.record(identifier, prefix)
        # Some servers leave the sets out of a header, so only a list shows that a record has left.
        if item is None or item.original is None or _is_in(item, sets):
            undecided.remove(identifier)
            yield item or _deletion(identifier, client)


def _by_listing(
    client: Client, undecided: set[str], prefix: str, sets: Sequence[str]
) -> Iterator[Item]:
    harvest = Harvest(client, prefix, sets=sets)
    for page in harvest:
        for item in page.items:
            if item.header and item.header.identifier in undecided:
                undecided.remove(item.header.identifier)
                yield item
    verdict = harvest.verdict
    if verdict.not_before:
        raise Deferred(client.url, verdict.not_before)
    if verdict.status != "complete":
        raise HarvestError(verdict.problem, verdict.advice)
    yield from (_deletion(identifier, client) for identifier in sorted(undecided))
    undecided.clear()


def _is_in(item: Item, sets: Sequence[str]) -> bool:
    specs = item.header.sets if item.header else ()
    wanted = tuple(f"{legal_set_spec(spec)}:" for spec in sets)
    return not wanted or any(f"{spec}:".startswith(wanted) for spec in specs)


def _deletion(identifier: str, client: Client) -> Item:
    header = Header(identifier, deleted=True, base_url=client.url)
    return Item(None, f"{client.url}, sweep", header)
