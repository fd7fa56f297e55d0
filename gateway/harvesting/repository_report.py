"""A conformance report on a partner's repository, made from a sample."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from crosswalks import Crosswalk
from crosswalks.meaning import work_url
from gateway.catalogue.mappings import mapping_named
from gateway.harvesting.options import KIND, Options, client_for
from gateway.harvesting.probing import Sample, choose_format, take_sample, vet_choice
from harvester import Identity, protocol_faults, survey
from harvester.errors import FAULTS
from schemas import ROLES, AttributeSchema, Item, Record

if TYPE_CHECKING:
    from gateway.application import Gateway


_EXPECTED = ("title", "creator", "date", "type", "language", "subject", "rights")
# Each element with its refinements: a date of issue is a date.
_FAMILIES = {
    element: [role.name for role in ROLES.values() if role.element == element]
    for element in _EXPECTED
}
_NORMALISED = ("date", "language")
_EXAMPLES = 3


@dataclass(frozen=True, slots=True)
class Gap:
    """Something that records of the sample lack."""

    what: str
    records: int
    examples: list[str]


@dataclass(frozen=True, slots=True)
class Check:
    url: str
    identity: Identity
    formats: list[str]
    sets: dict[str, str]
    prefix: str
    """The format that was sampled: the one that `add_source` would choose, unless given."""
    announced: int | None
    sampled: int
    """Live records."""
    faults: list[str]
    gaps: list[Gap] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def check_repository(
    gateway: "Gateway", url: str, *, size: int = 200, mapping: str = "", **given: Any
) -> Check:
    """Sample about `size` records of a URL, or of a source by its name. Nothing is stored.

    The other arguments are the fields of `Options`.
    """
    source = gateway.store.sources.find(url)
    if source and source.kind == KIND:
        url, mapping, given = source.url, mapping or source.mapping, {**source.options, **given}
    options = Options.checked(given)
    attributes = gateway.attributes
    crosswalk = Crosswalk(attributes, mapping_named(gateway, mapping))
    with client_for(gateway, url, options, patient=False) as client:
        found = survey(client)
        prefix, notes = options.prefix, vet_choice(client, found, options.prefix, options.sets)
        if not prefix:
            prefix, passed_over = choose_format(client, found, options.sets, crosswalk)
            notes += passed_over
        try:
            # One record more than is used, so that a list of that very length tries its token.
            sample = take_sample(client, prefix, options.sets, size + 1)
        except FAULTS as error:
            found.faults.append(f"ListRecords fails: {error.problem}")
            sample = Sample()
        faults = protocol_faults(client, found, prefix, sample.items)
    live = sample.live[:size]
    formats = [entry.prefix for entry in found.formats]
    return Check(
        client.url,
        found.identity,
        formats,
        found.sets or {},
        prefix,
        sample.size,
        len(live),
        faults,
        _gaps(live, crosswalk, attributes),
        notes,
    )


def _gaps(items: list[Item], crosswalk: Crosswalk, attributes: AttributeSchema) -> list[Gap]:
    counts: Counter[str] = Counter()
    examples: dict[str, list[str]] = {}
    for item in items:
        outcome = crosswalk.apply(item)
        lacks = _lacks(outcome.record, attributes) if outcome.status == "live" else []
        if outcome.status == "quarantined" and not item.problem:
            lacks = ["metadata that cannot be mapped"]
        for what in lacks:
            counts[what] += 1
            examples.setdefault(what, []).append(item.header.identifier if item.header else "")
    return [Gap(what, count, examples[what][:_EXAMPLES]) for what, count in counts.most_common()]


def _lacks(record: Record, attributes: AttributeSchema) -> list[str]:
    values = {role: attributes.values(record, *family) for role, family in _FAMILIES.items()}
    lacks = [f"no {role}" for role in _EXPECTED if not values[role]]
    lacks += [
        f"a {role} that cannot be read"
        for role in _NORMALISED
        if values[role] and not any(value.normal for value in values[role])
    ]
    if not work_url(record, attributes):
        lacks.append("no link to the object")
    return lacks
