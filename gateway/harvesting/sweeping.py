"""Deleting the stored records that a complete list no longer holds, unless they are too many."""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

from gateway.harvesting.harvest_state import HarvestState
from gateway.harvesting.options import Options
from gateway.harvesting.units import wholes
from gateway.ingest.batches import Batch, batched
from harvester import Client, recheck
from schemas import Item

if TYPE_CHECKING:
    from gateway.application import Gateway


# So few deletions are believed even in a small source, unless they would empty it.
_FEW = 5
_EXAMPLES = 5


def is_much(part: int, whole: int, share: float) -> bool:
    """Whether so many of a source's records are more than an ordinary day changes."""
    return part > share * whole and (part > _FEW or part == whole > 1)


def how_to_confirm(name: str) -> str:
    command = f"gateway harvest {name} --confirm-deletions"
    return f"Ask the partner whether they are really gone; if so, run `{command}`."


def sweep(
    gateway: "Gateway",
    name: str,
    client: Client,
    standing: HarvestState,
    options: Options,
    *,
    confirmed: bool,
    store: Callable[[Iterable[Batch]], None],
    warn: Callable[[str], None],
) -> str:
    """Check and `store` what became of the unseen records, or else hold them and say so."""
    seen, before = gateway.store.seen_records(name), standing.sweep
    assert before
    missing = seen.count_unseen(before.change) if before.live else 0
    # A confirmation is of the number that was shown, not of whatever has gone since.
    allowed = (standing.held or missing) if confirmed else 0
    if is_much(missing - allowed, before.live - allowed, gateway.settings.sweep_hold_share):
        examples = seen.unseen(before.change, _EXAMPLES)
        standing.held, standing.held_examples = missing, tuple(examples)
        return (
            f"{missing} of the {before.live} stored records are no longer listed, such as "
            f"{examples[0]}. Their deletion is held."
        )
    if missing:
        unseen, memory = wholes(seen.unseen(before.change, missing)), standing.memory
        found = recheck(client, unseen, options.prefix, sets=options.sets, memory=memory, warn=warn)
        store(batched(_noting_survivors(found, warn)))
    standing.held, standing.held_examples = 0, ()
    return ""


def _noting_survivors(items: Iterable[Item], warn: Callable[[str], None]) -> Iterator[Item]:
    count, example = 0, ""
    for item in items:
        if item.header and item.original:
            count, example = count + 1, example or item.header.identifier
        yield item
    if count:
        warn(
            f"The list left out {count} stored records that still exist, such as {example}. They "
            "are kept, but new records may have been left out too."
        )
