"""A survey of what a repository offers, and checks of its conformance to OAI-PMH."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from harvester.addresses import base_url
from harvester.client import Client, Format, Identity
from harvester.date_ranges import as_time, shift
from harvester.errors import FAULTS, BadResponse, HarvestError, ProtocolError
from schemas import Item
from schemas.envelope import legal_set_spec
from schemas.namespaces import OAI


@dataclass(slots=True)
class Survey:
    """What a repository offers."""

    identity: Identity
    formats: list[Format] = field(default_factory=list)
    sets: dict[str, str] | None = None
    """None if they could not be listed, or were not asked for."""
    faults: list[str] = field(default_factory=list)


def survey(client: Client, *, sets: bool = True) -> Survey:
    """Ask for the identity, formats and sets. Raises only if there is no sign of a repository."""
    try:
        found = Survey(client.identify())
    except (ProtocolError, BadResponse) as error:
        refused = isinstance(error, BadResponse) and error.status in (401, 403, 429)
        if refused or not _lists_records(client):
            raise
        found = Survey(Identity(), faults=[f"Identify fails: {error.problem}"])
    with client.briefly():
        try:
            found.formats = client.formats()
        except FAULTS as error:
            found.faults.append(f"ListMetadataFormats fails: {error.problem}")
        try:
            found.sets = client.sets() if sets else None
        except FAULTS as error:
            found.faults.append(f"ListSets fails: {error.problem}")
    return found


def _lists_records(client: Client) -> bool:
    try:
        with client.briefly():
            client.request(verb="ListRecords", metadataPrefix="oai_dc")
    except ProtocolError as error:
        return error.code in ("noRecordsMatch", "cannotDisseminateFormat")
    except FAULTS:
        return False
    return True


def protocol_faults(client: Client, found: Survey, prefix: str, sample: list[Item]) -> list[str]:
    """The faults of a repository that gave `sample` in the format `prefix`, each as a sentence."""
    faults = [*found.faults, *_of_offer(found), *_of_records(found, sample)]
    trials = {
        "Identify": _of_identity(client, found.identity),
        "GetRecord": _of_get_record(client, prefix, sample),
        "Harvesting by date": _of_dates(client, found.identity, prefix, sample),
    }
    for name, trial in trials.items():
        try:
            faults.extend(trial)
        except FAULTS as error:
            faults.append(f"{name} fails: {error.problem}")
    if client.envelope_repairs:
        faults.append(f"Responses need repair: {', '.join(sorted(client.envelope_repairs))}.")
    if client.retries:
        faults.append(f"{client.retries} requests failed and had to be made again.")
    return faults


def _of_identity(client: Client, identity: Identity) -> Iterator[str]:
    if identity == Identity():
        yield "Identify says nothing about the repository."
        return
    if identity.protocol != "2.0":
        yield f"Identify gives the protocol version {identity.protocol!r}, not '2.0'."
    if not identity.name:
        yield "Identify gives no repositoryName."
    if not any("@" in email for email in identity.emails):
        yield "Identify gives no adminEmail."
    if identity.earliest is None:
        yield "Identify gives no legal earliestDatestamp."
    if client.redirected_to:
        yield f"The base URL redirects to {client.redirected_to}."
    elif not _is_same_url(identity.base_url, client.url):
        yield f"Identify gives the baseURL {identity.base_url!r}, not the one that was asked."
    if client.request(verb="Identify").xml.tag != f"{{{OAI}}}OAI-PMH":
        yield "The envelope is not in the OAI-PMH namespace."


def _of_offer(found: Survey) -> Iterator[str]:
    if found.formats and all(entry.prefix != "oai_dc" for entry in found.formats):
        yield "The format oai_dc, which every repository must offer, is not listed."
    if illegal := [spec for spec in found.sets or () if legal_set_spec(spec) != spec]:
        yield f"{len(illegal)} setSpecs are illegal, such as {illegal[0]!r}."


def _of_records(found: Survey, sample: list[Item]) -> Iterator[str]:
    identity = found.identity
    known_sets = set(map(legal_set_spec, found.sets or ()))
    identifiers: set[str] = set()
    counts: Counter[str] = Counter()
    examples: dict[str, str] = {}
    for item in sample:
        faults = [f"need the repair {name}" for name in item.repairs]
        if item.problem:
            faults.append(f"cannot be read ({item.problem.partition(':')[0]})")
        if header := item.header:
            stamp = header.datestamp or ""
            tests = {
                "have no legal datestamp": not stamp,
                "have a datestamp in another granularity than Identify's": (
                    stamp and (len(stamp) > 10) != identity.seconds
                ),
                "are older than earliestDatestamp": (
                    stamp and stamp[:10] < (identity.earliest or "")[:10]
                ),
                "have an identifier that is not a URI": (
                    ":" not in header.identifier or " " in header.identifier
                ),
                "repeat an earlier identifier": header.identifier in identifiers,
                "are in a set that ListSets does not give": (
                    found.sets is not None and not known_sets.issuperset(header.sets)
                ),
                "are deleted, though Identify says that deletions are not kept": (
                    header.deleted and identity.deletions == "no"
                ),
            }
            faults += [fault for fault, failed in tests.items() if failed]
            identifiers.add(header.identifier)
        for fault in faults:
            counts[fault] += 1
            examples.setdefault(fault, item.header.identifier if item.header else item.position)
    for fault, count in counts.items():
        yield f"{count} of {len(sample)} records {fault}; see {examples[fault]}."


def _of_get_record(client: Client, prefix: str, sample: list[Item]) -> Iterator[str]:
    live = (item.header for item in sample if item.header and not item.header.deleted)
    for header in islice(live, 1):
        if client.record(header.identifier, prefix) is None:
            yield f"GetRecord does not know {header.identifier}, which ListRecords gave."


def _of_dates(client: Client, identity: Identity, prefix: str, sample: list[Item]) -> Iterator[str]:
    """Ask from the newest datestamp in the sample, and from the day after it."""
    stamps = [item.header.datestamp for item in sample if item.header and item.header.datestamp]
    if not stamps:
        return
    width = 20 if identity.seconds else 10
    newest = as_time(max(stamps))
    if not _datestamps_from(client, prefix, newest[:width]):
        yield f"A list from {newest[:width]} is empty, though a record has that datestamp."
    later = shift(newest, 86400)[:width]
    if any(stamp[:10] < later[:10] for stamp in _datestamps_from(client, prefix, later)):
        yield "The from argument is ignored, so every harvest has to fetch everything."


def _datestamps_from(client: Client, prefix: str, start: str) -> list[str]:
    arguments = {"verb": "ListIdentifiers", "metadataPrefix": prefix, "from": start}
    try:
        for response in islice(client.responses(arguments), 20):
            if headers := [item.header for item in response.items if item.header]:
                return [header.datestamp or start for header in headers]
    except ProtocolError as error:
        if error.code != "noRecordsMatch":
            raise
    return []


def _is_same_url(given: str, asked: str) -> bool:
    try:
        return base_url(given).rstrip("/") == asked.rstrip("/")
    except HarvestError:
        return False
