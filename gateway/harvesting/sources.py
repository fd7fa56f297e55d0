"""Adding, changing and removing harvested sources."""

import json
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import msgspec

from crosswalks import Crosswalk
from gateway.catalogue.mappings import mapping_named
from gateway.catalogue.revisions import revise_set
from gateway.harvesting.harvest_state import HarvestState
from gateway.harvesting.options import KIND, Options, client_for
from gateway.harvesting.probing import choose_format, vet_choice, vet_mapping
from gateway.model.sets import source_set
from gateway.records.sync import catch_up
from gateway.store.leases import Claim, ClaimError
from gateway.store.sources import Source, SourceError, check_source_name
from gateway.store.stored import Author, StoredRecord
from harvester import Client, Survey, base_url, survey
from schemas import clean_text
from schemas.envelope import legal_set_spec

if TYPE_CHECKING:
    from gateway.application import Gateway


REMOVAL = "source removed"
"""The reason that is kept with the tombstones of a removed source."""

_PARTNER_SETS = "partner-sets"


@dataclass(frozen=True, slots=True)
class Saved:
    source: Source
    warnings: list[str]


def add_source(
    gateway: "Gateway",
    name: str,
    url: str,
    *,
    title: str = "",
    mapping: str = "",
    check: bool = True,
    **options: Any,
) -> Saved:
    """Add a repository, with the fields of `Options`. `mapping` is a stored mapping's name.

    Unless `check` is false it is asked what it offers now; otherwise at its first harvest.
    """
    check_source_name(name)
    if gateway.store.sources.find(name):
        raise SourceError(f"There is already a source {name!r}. Change it with `source edit`.")
    mapping_named(gateway, mapping)
    chosen = Options.checked(options).as_json()
    source = Source(name, KIND, clean_text(title), base_url(url), mapping, options=chosen)
    source, found, warnings = _probe_now(gateway, source) if check else (source, None, [])
    with gateway.store.transaction():
        gateway.store.sources.add(source)
        if found:
            source = keep_survey(gateway, name, found)
    return Saved(source, warnings)


def edit_source(gateway: "Gateway", name: str, /, *, check: bool = True, **changes: Any) -> Saved:
    """Change the ``url``, ``title``, ``mapping`` or options that are given, and no others.

    The records keep their ids. After a change of URL, prefix or sets the next harvest is full.
    """
    old = gateway.store.sources.get(name)
    own = {key: changes.pop(key) for key in list(changes) if key in ("url", "title", "mapping")}
    if changes or "url" in own:
        harvested_source(gateway, name)
        own["options"] = Options.checked({**old.options, **changes}).as_json()
    if "url" in own:
        own["url"] = base_url(own["url"])
    if "title" in own:
        own["title"] = clean_text(own["title"])
    mapping_named(gateway, own.get("mapping", ""))
    new = replace(old, **own)
    warnings = []
    if new.mapping != old.mapping:
        warnings.append(f"Stored records keep their values until `gateway remap {name}`.")
    if _list_of(new) == _list_of(old):
        return Saved(gateway.store.sources.update(name, **own), warnings)
    new, found, more = _probe_now(gateway, new) if check else (new, None, [])
    with _at_rest(gateway, name), gateway.store.transaction():
        was = HarvestState.of(gateway.store.sources.get(name))
        # With its last complete run forgotten, the next one is full and sweeps.
        afresh = HarvestState(last_complete=was.last_complete, harvests_us=was.harvests_us)
        own |= {"options": new.options, "state": afresh.as_json()}
        new = gateway.store.sources.update(name, **own)
        return Saved(keep_survey(gateway, name, found) if found else new, warnings + more)


def remove_source(
    gateway: "Gateway", name: str, *, keep_records: bool = False, actor: str = ""
) -> int:
    """Leave tombstones for a source's records, and return how many.

    With `keep_records` they stay, as if imported, and the source is only no longer harvested.
    """
    store = gateway.store
    store.sources.get(name)
    with _at_rest(gateway, name):
        store.seen_records(name).clear()
        if keep_records:
            harvested_source(gateway, name)
            store.sources.update(name, kind="import", url="", options={}, state={})
            return 0
        # First, so that a harvest after an interrupted removal brings every record back.
        store.sources.update(name, state={})
        author = Author(actor, REMOVAL)
        deleted = revise_set(gateway, source_set(name), StoredRecord.tombstone, author)
        while entries := store.quarantine.entries(source=name):
            store.quarantine.discard([entry.id for entry in entries])
        store.sources.update(name, removed=True)
    catch_up(gateway)
    return deleted


def harvested_source(gateway: "Gateway", name: str) -> Source:
    source = gateway.store.sources.get(name)
    if source.kind != KIND:
        what = "is searched live" if source.kind == "live" else "holds imported files"
        raise SourceError(f"The source {name!r} {what}; it is not harvested.")
    return source


def claim_name(source: str) -> str:
    """The claim that whoever harvests a source holds."""
    return f"harvest {source}"


def partner_sets(gateway: "Gateway", name: str) -> dict[str, str]:
    """The names of a partner's sets, by the setSpecs that they have beneath the source."""
    stored = gateway.store.documents.get(_PARTNER_SETS, name)
    return msgspec.json.decode(stored or "{}", type=dict[str, str])


def keep_partner_sets(gateway: "Gateway", name: str, names: dict[str, str]) -> None:
    gateway.store.documents.put(_PARTNER_SETS, name, json.dumps(names))


def probe(gateway: "Gateway", client: Client, source: Source) -> tuple[Source, Survey, list[str]]:
    """The source with a prefix, what its repository offers, and warnings. Nothing is stored."""
    options, found = Options.of(source), survey(client)
    warnings = [*found.faults, *vet_choice(client, found, options.prefix, options.sets)]
    prefix = options.prefix
    crosswalk = Crosswalk(gateway.attributes, mapping_named(gateway, source.mapping))
    if not prefix:
        prefix, notes = choose_format(client, found, options.sets, crosswalk)
        source = replace(source, options={"prefix": prefix, **source.options})
        warnings += notes
    warnings += vet_mapping(client, prefix, options.sets, crosswalk)
    if client.redirected_to:
        warnings.append(f"{client.url} redirects to {client.redirected_to}.")
    return source, found, warnings


def keep_survey(gateway: "Gateway", name: str, found: Survey) -> Source:
    """Store what a repository says of itself. A set that has gone keeps its name."""
    store = gateway.store
    with store.transaction():
        source = store.sources.get(name)
        standing = HarvestState.of(source)
        standing.deletions, standing.seconds = found.identity.deletions, found.identity.seconds
        standing.formats = tuple(entry.prefix for entry in found.formats) or standing.formats
        standing.surveyed = int(time.time())
        if found.sets is not None:
            standing.sets_surveyed = standing.surveyed
        named = {legal_set_spec(spec): label for spec, label in (found.sets or {}).items()}
        keep_partner_sets(gateway, name, partner_sets(gateway, name) | named)
        title = source.title or found.identity.name
        return store.sources.update(name, title=title, state=standing.as_json())


def _probe_now(gateway: "Gateway", source: Source) -> tuple[Source, Survey, list[str]]:
    with client_for(gateway, source.url, Options.of(source), patient=False) as client:
        return probe(gateway, client, source)


def _list_of(source: Source) -> tuple[object, ...]:
    """What decides which records a source's list holds."""
    return source.url, source.options.get("prefix"), set(source.options.get("sets", ()))


@contextmanager
def _at_rest(gateway: "Gateway", name: str) -> Iterator[Claim]:
    with ExitStack() as stack:
        try:
            claim = stack.enter_context(gateway.store.claims.hold(claim_name(name)))
        except ClaimError:
            raise SourceError(f"{name!r} is being harvested. Try again when that ends.") from None
        yield claim
