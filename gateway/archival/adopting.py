"""Giving a home what restored records need: attributes, sources, collections and restrictions.

An empty home takes on the packages' library. In any other, things are only added: what the home
has already is never changed, and no right is ever granted.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from crosswalks.privacy import Privacy
from gateway.access.policy import change_policy, current_policy
from gateway.access.restrictions import check_may_follow_query
from gateway.archival.model import (
    NAMING_SETTINGS,
    SOURCE_OPTIONS,
    ArchivalError,
    Context,
    SourceEntry,
)
from gateway.catalogue.collections import Collection, Collections
from gateway.catalogue.mappings import add_mapping, own_mappings
from gateway.catalogue.privacy import privacy_of, save_privacy
from gateway.harvesting.options import Options
from gateway.harvesting.sources import keep_partner_sets, partner_sets
from gateway.model.audience import Visibility
from gateway.model.sets import with_ancestors
from gateway.operations.settings_file import with_settings
from gateway.records.query_sets import check_query
from gateway.settings import SETTINGS_FILE, Settings, load_settings
from gateway.store.sources import Source
from gateway.system.atomic_files import replacing
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema, clean_text

if TYPE_CHECKING:
    from gateway.application import Gateway


def is_empty(gateway: "Gateway") -> bool:
    """Whether no record was ever stored."""
    return not gateway.store.changes.state().change


def adopt(gateway: "Gateway", context: Context, used: Iterable[str] = ()) -> None:
    """Call it in the transaction that stores the record, whose attributes are `used`."""
    _adopt_attributes(gateway, context, set(used))
    _adopt_private_fields(gateway, context)
    have = own_mappings(gateway)
    for name, text in context.mappings.items():
        if name not in have:
            add_mapping(gateway, name, text)
        elif have[name] != text:
            raise ArchivalError(f"This home has a different mapping called {name!r}.")
    for source in context.sources:
        _adopt_source(gateway, source)
    for wanted in sorted(context.collections, key=lambda each: each.spec.split(":")):
        _adopt_collection(gateway, wanted)
    restricted = set(current_policy(gateway).restricted)
    if new := {s for s in context.restricted if s not in restricted and _is_unused(gateway, s)}:
        change_policy(gateway, restricted=tuple(sorted(restricted | new)))


def needed_visibility(gateway: "Gateway", context: Context, source: str) -> Visibility:
    """What keeps a record as closed as it was, where its sets are more open in this home."""
    restricted = set(current_policy(gateway).restricted)
    if any(restricted.isdisjoint(with_ancestors((spec,))) for spec in context.restricted):
        return Visibility.HIDDEN
    # A record leaves a collection that follows a query at the next search.
    collections = Collections(gateway.store)
    here = (collections.find(each.spec) for each in context.collections if not each.query)
    if context.restricted and any(each and each.query for each in here):
        return Visibility.HIDDEN
    was = max((each.visibility for each in context.sources), default=Visibility.PUBLIC)
    now = gateway.store.sources.find(source, removed=True)
    return was if now is None or now.visibility < was else Visibility.PUBLIC


def adopt_names(gateway: "Gateway", context: Context, *, may_write: bool) -> list[str]:
    """See that OAI identifiers, ARKs and Handles stay the same, or else say so."""
    wanted = {name: value for name in NAMING_SETTINGS if (value := context.settings.get(name))}
    differing = {k: v for k, v in wanted.items() if v != getattr(gateway.settings, k)}
    load_settings(None, {}, **differing)
    unset = {
        name: value
        for name, value in differing.items()
        if may_write and getattr(gateway.settings, name) == getattr(Settings, name)
    }
    if unset:
        path = gateway.home / SETTINGS_FILE
        try:
            text = with_settings(path.read_bytes() if path.exists() else b"", unset)
            with replacing(path) as file:
                file.write(text)
            gateway.settings = replace(gateway.settings, **unset)  # type: ignore[arg-type]
        except OSError:
            unset = {}
    return [
        f"{name} = {value!r} was written to {SETTINGS_FILE}, so that the records keep their names."
        if name in unset
        else f"The packages were made with {name} = {value!r}. Set that to keep the records' names."
        for name, value in differing.items()
    ]


def _is_unused(gateway: "Gateway", spec: str) -> bool:
    return not gateway.store.records.after(0, 1, spec=spec, original=False)


def _adopt_attributes(gateway: "Gateway", context: Context, used: set[str]) -> None:
    ours = gateway.attributes
    given = context.attributes
    theirs = DEFAULT_ATTRIBUTES if given is None else AttributeSchema(given)
    if theirs == ours:
        return
    if is_empty(gateway) and ours == DEFAULT_ATTRIBUTES:
        gateway.save_attributes(theirs)
        return
    needed = [up for each in theirs if each.id in used for up in reversed(theirs.lineage(each))]
    added = {each.id: each for each in needed if ours.get(each.id) is None}
    merged = AttributeSchema([*ours, *added.values()])
    for each in needed:
        if merged.roles.get(each.id) != theirs.roles.get(each.id):
            raise ArchivalError(
                f"The attribute {each.name!r} has another role in this home. Restore the package "
                "into an empty home."
            )
    if added:
        gateway.save_attributes(merged)


def _adopt_private_fields(gateway: "Gateway", context: Context) -> None:
    ours = privacy_of(gateway).fields
    if not (lacking := [each for each in context.private_fields if each not in ours]):
        return
    if not is_empty(gateway):
        raise ArchivalError(
            f"Its library kept the fields {', '.join(lacking)} private, and this home would show "
            "them. Add them with `gateway private add` first."
        )
    privacy = Privacy((*ours, *lacking))
    privacy.check()
    save_privacy(gateway, privacy)


def _adopt_collection(gateway: "Gateway", wanted: Collection) -> None:
    collections = Collections(gateway.store)
    if (known := collections.find(wanted.spec)) and known.spec == wanted.spec:
        return
    made = collections.add(wanted.spec, name=wanted.name, description=wanted.description)
    if made.spec != wanted.spec:
        raise ArchivalError(f"{wanted.spec!r:.80} is not the setSpec of a collection.")
    if wanted.query:
        check_query(gateway, wanted.query)
        check_may_follow_query(gateway, wanted.spec)
        collections.update(wanted.spec, query=wanted.query, match=wanted.match)


def _adopt_source(gateway: "Gateway", entry: SourceEntry) -> None:
    sources = gateway.store.sources
    known = sources.find(entry.name, removed=True)
    if known is None or (known.removed and not entry.removed):
        options = {k: v for k, v in entry.options.items() if k in SOURCE_OPTIONS}
        if options:
            Options.checked(options)
        described = entry.kind, clean_text(entry.title), clean_text(entry.url), entry.mapping
        visibility = int(max(entry.visibility, known.visibility if known else 0))
        sources.add(Source(entry.name, *described, visibility, options, removed=entry.removed))
    elif known.kind != entry.kind:
        raise ArchivalError(f"This home has a source {entry.name!r} of another kind.")
    if entry.set_names.keys() - (names := partner_sets(gateway, entry.name)).keys():
        cleaned = {spec: clean_text(name) for spec, name in entry.set_names.items()}
        keep_partner_sets(gateway, entry.name, cleaned | names)
