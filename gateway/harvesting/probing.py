"""Asking a repository what it offers, and choosing the format to harvest."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from lxml.etree import QName

from crosswalks import Crosswalk
from crosswalks.formats.xml.kinds import kind_of
from crosswalks.meaning import work_url
from crosswalks.outcome import Outcome
from harvester import Client, Format, HarvestError, ProtocolError, Survey
from harvester.errors import FAULTS
from schemas import Item, Record
from schemas.envelope import local_name
from schemas.errors import nearest
from schemas.namespaces import OAI_DC, QDC, RDF
from schemas.xml_repair import XmlError, parse_strict

_BASIC = "oai_dc"
# Richest first, each known by a part of its namespace or prefix. DSpace derives its MARC and MODS
# from DIM.
_RICHNESS = (
    ("dspace/dim",),
    ("marc",),
    ("mods",),
    ("xoai",),
    ("lido", "isbn:1-931666", "archivists.org", "oai_ead", "pica", "ppxml"),
    ("jats", "nlm.nih.gov", "crossref", "doaj", "oai/arxiv/", "xmetadiss"),
    ("arxivraw",),
    ("openaire", "oaire", "datacite"),
    ("etdms", "etd_ms", "etd-ms"),
    ("qdc", "dcterms", "dc/terms", "qualified"),
    ("edm",),
    ("schemas/ese",),
    ("mets",),
    ("rdf",),
)
_MOST_TRIED = 6
_MOST_PAGES = 20
_ENOUGH = 50
_FEW = 5
_GOOD_SHARE = 0.9
# One format splits what another joins, so only a clear lead in values counts.
_FAIR_SHARE = 0.8
_SLACK = 4
_LINK_WORTH = 3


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
    if own := _gateway_format(found):
        return own, []
    ranked = sorted((rank, entry.prefix) for entry in found.formats if (rank := _rank(entry)))
    prefixes = [entry.prefix for entry in found.formats]
    basic = next((entry.prefix for entry in found.formats if entry.namespace == OAI_DC), None)
    basic = _BASIC if _BASIC in prefixes or not prefixes else basic or prefixes[0]
    if not ranked:
        return basic, []
    try:
        yardstick = take_sample(client, basic, sets)
    except FAULTS:
        yardstick = Sample()
    notes = []
    chosen, best, best_rank = basic, None, 0
    for rank, prefix in ranked[:_MOST_TRIED]:
        if rank == best_rank:
            continue
        try:
            sample = take_sample(client, prefix, sets)
            if not sample.live and not yardstick.live:
                break
            flaw = _flaw(sample, yardstick, crosswalk)
        except FAULTS as error:
            flaw = error.problem.rstrip(".")
        if not flaw and (best is None or _says_less(best, sample, crosswalk)):
            chosen, best, best_rank = prefix, sample, rank
        elif best is None:
            notes.append(f"The format {prefix} was passed over: {flaw}.")
    return chosen, notes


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


def vet_mapping(
    client: Client, prefix: str, sets: Sequence[str], crosswalk: Crosswalk
) -> list[str]:
    """A warning if the chosen format's first records cannot be mapped."""
    if prefix == _BASIC:
        return []
    try:
        with client.briefly():
            return mapping_warnings(prefix, take_sample(client, prefix, sets).live, crosswalk)
    except FAULTS:
        return []


def mapping_warnings(prefix: str, items: Sequence[Item], crosswalk: Crosswalk) -> list[str]:
    """A warning if no mapping is made for these records, or none that finds anything in them."""
    readable = [item for item in items if item.original and not item.problem][:_FEW]
    outcomes = [crosswalk.apply(item) for item in readable]
    if outcomes and all(each.status == "quarantined" for each in outcomes):
        effect = "its records go to the quarantine"
    elif any(map(_is_guessed, outcomes)):
        effect = "only its Dublin Core elements are read, and their parts may be run together"
    else:
        return []
    return [
        f"There is no mapping for the format {prefix}, so {effect}. Choose another format with "
        "--prefix, or draft a mapping with `gateway mapping start`."
    ]


def _is_guessed(outcome: Outcome) -> bool:
    """Whether a record of an unknown, nested format was taken for Dublin Core."""
    original = outcome.record.original
    if outcome.mapping not in ("dc", "qdc") or original is None:
        return False
    try:
        root = parse_strict(original.data)
    except XmlError:
        return False
    name, first = QName(root), local_name(root[0].tag) if len(root) else ""
    return not kind_of(name.localname, name.namespace or "", first) and any(map(len, root))


def _gateway_format(found: Survey) -> str | None:
    """Another gateway's RDF, the one format that holds all of each value whatever its origin."""
    offered = {entry.prefix: entry.namespace for entry in found.formats}
    return "rdf" if offered.get("rdf") == RDF and QDC in offered.values() else None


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
    if _says_less(sample, yardstick, crosswalk):
        return "it says less about the same records than plain Dublin Core"
    return None


def _says_less(sample: Sample, rival: Sample, crosswalk: Crosswalk) -> bool:
    """A format's name promises little: many platforms derive MARC or METS from a few fields."""
    ours, theirs = _worths(sample, crosswalk), _worths(rival, crosswalk)
    both = ours.keys() & theirs.keys()
    has, could_have = sum(ours[name] for name in both), sum(theirs[name] for name in both)
    return has < min(_FAIR_SHARE * could_have, could_have - _SLACK * len(both))


def _worths(sample: Sample, crosswalk: Crosswalk) -> dict[str, int]:
    """How much each record of the sample says once it is mapped, by its identifier."""
    outcomes = (crosswalk.apply(item) for item in sample.live[:_ENOUGH])
    return {
        each.record.identifier: _worth(each.record, crosswalk)
        for each in outcomes
        if each.record.identifier
    }


def _worth(record: Record, crosswalk: Crosswalk) -> int:
    facts = {fact for v in record.values for fact in (v.text, v.uri, v.qualifier) if fact}
    return len(facts) + (_LINK_WORTH if work_url(record, crosswalk.attributes) else 0)


def _usable_share(sample: Sample, crosswalk: Crosswalk) -> float:
    outcomes = [crosswalk.apply(item) for item in sample.live[:_ENOUGH]]
    titled = sum(bool(crosswalk.attributes.title(each.record)) for each in outcomes)
    return titled / max(sum(each.status in ("live", "quarantined") for each in outcomes), 1)
