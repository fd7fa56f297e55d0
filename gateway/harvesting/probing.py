"""Asking a repository what it offers, and choosing the format to harvest."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from crosswalks import Crosswalk
from harvester import BadResponse, Client, Format, HarvestError, ProtocolError, Survey, Unreachable
from schemas import Item
from schemas.errors import nearest
from schemas.namespaces import OAI_DC, QDC

__all__ = ["Sample", "choose_format", "take_sample", "vet_choice"]

_BASIC = "oai_dc"
# Richest first, each known by a part of its namespace or prefix. Another gateway's qualified DC
# holds its values as they are, and DSpace derives its MARC and MODS from DIM.
_RICHNESS = (
    (QDC,),
    ("dspace/dim",),
    ("marc",),
    ("mods",),
    ("xoai",),
    ("openaire", "oaire", "datacite"),
    ("qdc", "dcterms", "dc/terms", "qualified"),
    ("edm",),
    ("mets",),
    ("rdf",),
)
_MOST_TRIED = 6
_MOST_PAGES = 20
_ENOUGH = 50
_GOOD_SHARE = 0.9


@dataclass(slots=True)
class Sample:
    """The start of a list."""

    items: list[Item] = field(default_factory=list)
    size: int | None = None
    """The size of the whole list, where it is known."""

    @property
    def live(self) -> list[Item]:
        return [item for item in self.items if item.original]


def take_sample(client: Client, prefix: str, sets: Sequence[str], wanted: int = 1) -> Sample:
    """The first pages, until they hold `wanted` live records."""
    arguments = {"verb": "ListRecords", "metadataPrefix": prefix}
    if sets:
        arguments["set"] = sets[0]
    sample = Sample()
    try:
        for response in islice(client.responses(arguments), _MOST_PAGES + wanted // 10):
            sample.items += response.items
            sample.size = sample.size or (response.size if response.token else len(sample.items))
            if len(sample.live) >= wanted:
                break
    except ProtocolError as error:
        if error.code != "noRecordsMatch":
            raise
    return sample


def choose_format(
    client: Client, found: Survey, sets: Sequence[str], crosswalk: Crosswalk
) -> tuple[str, list[str]]:
    """The richest prefix that is delivered whole and can be mapped, and why richer ones lost."""
    ranked = sorted((rank, entry.prefix) for entry in found.formats if (rank := _rank(entry)))
    prefixes = [entry.prefix for entry in found.formats]
    basic = next((entry.prefix for entry in found.formats if entry.namespace == OAI_DC), None)
    basic = _BASIC if _BASIC in prefixes or not prefixes else basic or prefixes[0]
    if not ranked:
        return basic, []
    try:
        yardstick = take_sample(client, basic, sets)
    except (ProtocolError, BadResponse, Unreachable):
        yardstick = Sample()
    notes = []
    for rank, prefix in ranked[:_MOST_TRIED]:
        try:
            sample = take_sample(client, prefix, sets)
        except (ProtocolError, BadResponse, Unreachable) as error:
            notes.append(f"The format {prefix} was passed over: {error.problem}")
            continue
        if not sample.live and not yardstick.live:
            # With nothing to judge by, only another gateway's word is taken.
            return prefix if rank == 1 else basic, notes
        if not (flaw := _flaw(sample, yardstick, crosswalk)):
            return prefix, notes
        notes.append(f"The format {prefix} was passed over: {flaw}.")
    return basic, notes


def vet_choice(client: Client, found: Survey, prefix: str, sets: Sequence[str]) -> list[str]:
    """Warnings about the chosen sets. A prefix that is neither listed nor served is an error."""
    offered = [entry.prefix for entry in found.formats]
    if prefix and offered and prefix not in offered:
        try:
            take_sample(client, prefix, ())
        except ProtocolError:
            raise HarvestError(
                f"{client.url} does not offer the format {prefix!r}.",
                f"It offers {', '.join(offered)}.",
            ) from None
    return [
        f"The repository does not list the set {spec!r}. {nearest(spec, found.sets)}".rstrip()
        for spec in sets
        if found.sets is not None and spec not in found.sets
    ]


def _rank(entry: Format) -> int | None:
    if entry.prefix == _BASIC:
        return None
    names = f"{entry.namespace} {entry.prefix}".lower()
    matches = (rank for rank, signs in enumerate(_RICHNESS, 1) if any(s in names for s in signs))
    return next(matches, None)


def _flaw(sample: Sample, yardstick: Sample, crosswalk: Crosswalk) -> str | None:
    if not sample.live:
        return "it gives no records"
    if sample.size and yardstick.size and sample.size < yardstick.size * 0.99:
        return f"it has only {sample.size} of the {yardstick.size} records"
    usable = _usable_share(sample, crosswalk)
    if not usable or usable < _GOOD_SHARE * _usable_share(yardstick, crosswalk):
        return f"only {usable:.0%} of a sample could be mapped"
    return None


def _usable_share(sample: Sample, crosswalk: Crosswalk) -> float:
    outcomes = [crosswalk.apply(item) for item in sample.live[:_ENOUGH]]
    titled = sum(bool(crosswalk.attributes.title(each.record)) for each in outcomes)
    return titled / max(sum(each.status in ("live", "quarantined") for each in outcomes), 1)
