"""A second opinion on records that a complete list did not hold.

A list that shifts while it is read can skip a live record with no sign of it, so absence from
one list is never reason enough to delete.
"""

from collections.abc import Collection, Iterator, Sequence

from harvester.client import Client
from harvester.errors import BadResponse, HarvestError, ProtocolError
from harvester.harvest import Harvest
from schemas import Header, Item
from schemas.envelope import legal_set_spec

__all__ = ["recheck"]

_MOST_SINGLE_REQUESTS = 200


def recheck(
    client: Client,
    identifiers: Collection[str],
    prefix: str = "oai_dc",
    *,
    sets: Sequence[str] = (),
    accept_short: bool = False,
) -> Iterator[Item]:
    """For each identifier, its record if it is there after all, or else a deletion.

    A few records are asked for one by one. For many, or where GetRecord does not work, the list
    is read a second time. Raises `HarvestError` if the repository leaves the matter open.
    """
    undecided = set(identifiers)
    if len(undecided) <= _MOST_SINGLE_REQUESTS:
        try:
            for identifier in sorted(undecided):
                item = client.record(identifier, prefix)
                yield item if item and _is_in(item, sets) else _deletion(identifier, client)
                undecided.remove(identifier)
        except (ProtocolError, BadResponse):
            pass
    if not undecided:
        return
    harvest = Harvest(client, prefix, sets=sets, accept_short=accept_short)
    for page in harvest:
        for item in page.items:
            if item.header and item.header.identifier in undecided:
                undecided.remove(item.header.identifier)
                yield item
    if harvest.verdict.status != "complete":
        raise HarvestError(harvest.verdict.problem, harvest.verdict.advice)
    for identifier in sorted(undecided):
        yield _deletion(identifier, client)


def _is_in(item: Item, sets: Sequence[str]) -> bool:
    specs = item.header.sets if item.header else ()
    wanted = tuple(f"{legal_set_spec(spec)}:" for spec in sets)
    return not wanted or any(f"{spec}:".startswith(wanted) for spec in specs)


def _deletion(identifier: str, client: Client) -> Item:
    header = Header(identifier, deleted=True, base_url=client.url)
    return Item(None, f"{client.url}, sweep", header)
