"""What a batch can do to a record."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Literal
from unicodedata import normalize

from gateway.catalogue.collections import Collections
from gateway.catalogue.revisions import Revision, corrected, with_values
from gateway.editing.batch.selection import Permissions
from gateway.editing.batch.spellings import alike, same_letters
from gateway.editing.values import Draft, drafts_of, settle
from gateway.model.audience import Visibility
from gateway.records.corrections import with_changes
from gateway.records.errors import EditError
from gateway.store.stored import StoredRecord
from schemas import clean_text

if TYPE_CHECKING:
    from gateway.application import Gateway

Verb = Literal["add", "replace", "remove", "move", "put", "hide", "reveal", "delete"]


@dataclass(frozen=True, slots=True)
class Action:
    verb: Verb
    attribute: str = ""
    """The id of the attribute in which values are added, replaced or removed."""
    text: str | None = None
    """The value to add or remove. None removes all of the attribute's."""
    lang: str = ""
    """The language of an added value."""
    replacements: Mapping[str, str] = field(default_factory=dict)
    """New texts by old ones."""
    within: bool = False
    """Whether an old text is also replaced where it is only part of a value."""
    collection: str = ""
    """``put`` adds records to it, and ``move`` also takes them out of their other collections."""


def revision_for(
    gateway: "Gateway", action: Action, permissions: Permissions, *, dry_run: bool = False
) -> Revision:
    """The function that does `action` to a record. An action that makes no sense is refused here.

    The function raises `EditError` for a record that cannot take the change. For a `dry_run` it
    needs no original, and its result is only to be looked at.
    """
    match action.verb:
        case "delete":
            return StoredRecord.tombstone
        case "hide":
            return lambda row: row._replace(own_visibility=Visibility.HIDDEN)
        case "reveal":
            return lambda row: row._replace(own_visibility=Visibility.PUBLIC)
        case "move" | "put":
            return _regrouping(gateway, action, permissions)
    return _rewording(gateway, action, dry_run)


def _regrouping(gateway: "Gateway", action: Action, permissions: Permissions) -> Revision:
    collections = Collections(gateway.store)
    spec = collections.fillable(action.collection).spec
    if not permissions.cover(spec):
        raise EditError(f"You do not have permission to edit the collection {spec!r}.")
    others = (each.spec for each in collections.all() if action.verb == "move" and not each.query)
    left = set(filter(permissions.cover, others))
    return lambda row: row.in_sets({*row.sets} - left | {spec})


def _rewording(gateway: "Gateway", action: Action, dry_run: bool) -> Revision:
    attributes, key = gateway.attributes, action.attribute
    if attributes.get(key) is None:
        raise EditError("Choose the field whose values are to change.")
    text = None if action.text is None else clean_text(action.text)
    # A part of a value may well begin or end with a space, so only whole values are tidied.
    tidy: Callable[[str], str] = partial(normalize, "NFC") if action.within else clean_text
    pairs = {tidy(old): tidy(new) for old, new in action.replacements.items()}
    if action.verb != "replace":
        if text == "" or (text is None and action.verb == "add"):
            raise EditError(f"Give the value to {action.verb}.")
    elif not pairs or "" in pairs:
        raise EditError("Give the text to replace.")
    elif not action.within and "" in pairs.values():
        raise EditError("Give the new value. To be rid of a value, remove it.")
    added = Draft(text or "", action.lang)
    for draft in (added, *map(Draft, pairs.values())):
        settle(key, [draft], (), attributes)

    def reworded(drafts: list[Draft]) -> list[Draft]:
        if action.verb == "replace":
            return _replaced(drafts, pairs, action.within)
        if action.verb == "remove":
            return [each for each in drafts if text not in (None, each.text)]
        has_it = any(each.text == text and added.lang in ("", each.lang) for each in drafts)
        return drafts if has_it else [*drafts, added]

    def revision(row: StoredRecord) -> StoredRecord:
        values = row.values
        present = tuple(each for each in values if each.attribute == key)
        wanted = settle(key, reworded(drafts_of(present)), present, attributes)
        if wanted == present:
            return row
        if not wanted and len(present) == len(values):
            raise EditError("It would be left with no values.")
        if dry_run:
            return with_values(row, corrected(values, {key: wanted}), attributes)
        return with_changes(gateway, row, {key: wanted})

    return revision


def _replaced(drafts: Sequence[Draft], pairs: Mapping[str, str], within: bool) -> list[Draft]:
    changed = [_respelt(each, pairs, within) for each in drafts]
    # A new text that the record has already is not repeated. The old one may have an authority.
    said = {_statement(old) for old, new in zip(drafts, changed, strict=True) if old == new}
    kept = []
    for old, new in zip(drafts, changed, strict=True):
        if old == new or _statement(new) not in said:
            kept.append(new)
            said.add(_statement(new))
    return kept


def _statement(draft: Draft) -> tuple[str, str, str]:
    return draft.text, draft.lang, draft.qualifier


def _respelt(draft: Draft, pairs: Mapping[str, str], within: bool) -> Draft:
    text = pairs.get(draft.text, draft.text)
    if within:
        text = draft.text
        for old, new in pairs.items():
            text = clean_text(text.replace(old, new))
    if text == draft.text or alike(draft.text, text):
        # One letter is all that parts Gambia from Zambia, or Ireland from Iceland.
        return draft._replace(text=text, uri=draft.uri if same_letters(draft.text, text) else "")
    # Another name or heading must not go on pointing at the old one's authority.
    return draft._replace(text=text, scheme="", uri="")
