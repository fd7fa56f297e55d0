"""Changing a library's attributes. A function that touches records returns how many it changed."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count
from typing import TYPE_CHECKING

from crosswalks.normalisers import language_tag
from gateway.catalogue.mappings import retarget_mappings
from gateway.records.attribute_migration import (
    Refiling,
    count_holders,
    finish_refiling,
    note_refiling,
    pending_refiling,
)
from schemas import ROLES, Attribute, AttributeSchema, SchemaError, clean_text

if TYPE_CHECKING:
    from gateway.application import Gateway


# Names stand in queries, column headings and mappings, where other signs have meanings.
_NAME = re.compile(r"[^\W\d_](?:[\w -]|[^\x00-\u02ff\u2000-\u2bff]){0,63}")
_LONGEST_LABEL = 200


class AttributeInUseError(SchemaError):
    """An attribute holds values, and nobody has said where they are to go."""

    def __init__(self, name: str, records: int) -> None:
        super().__init__(
            f"{name!r} holds values in {records} record{'s' * (records != 1)}. Say where they "
            "go with --into ATTRIBUTE, or drop them with --discard."
        )
        self.records = records


@dataclass
class _Draft:
    """A schema being changed."""

    old: AttributeSchema
    by_id: dict[str, Attribute]
    retarget: tuple[Attribute, Attribute | None] | None = None
    """An attribute that mappings can no longer name, and the one to name instead."""
    changed_records: int = 0

    def put(self, attribute: Attribute) -> None:
        self.by_id[attribute.id] = attribute


def attribute_tree(attributes: AttributeSchema) -> list[tuple[int, Attribute]]:
    """Each attribute with its depth, and after each those beneath it."""
    places = {attribute.id: place for place, attribute in enumerate(attributes)}
    lines = [attributes.lineage(attribute) for attribute in attributes]
    lines.sort(key=lambda line: [places[each.id] for each in reversed(line)])
    return [(len(line) - 1, line[0]) for line in lines]


def add_attribute(
    gateway: "Gateway",
    name: str,
    *,
    parent: str | None = None,
    role: str | None = None,
    labels: Mapping[str, str] | None = None,
) -> Attribute:
    """Add an attribute. With no role it speaks with its parent's, and with neither it is local."""
    name = _checked_name(name)
    with _changing(gateway) as draft:
        ids = (f"{name}-{number}" if number > 1 else name for number in count(1))
        attribute = Attribute(
            id=next(each for each in ids if each not in draft.by_id),
            name=name,
            parent=draft.old.named(parent).id if parent else None,
            role=role,
            labels=_relabelled({}, labels or {}),
        )
        draft.put(attribute)
    return attribute


def rename_attribute(
    gateway: "Gateway", name: str, new_name: str, labels: Mapping[str, str] | None = None
) -> None:
    """Rename an attribute, in stored mappings too. No record changes."""
    with _changing(gateway) as draft:
        old = draft.old.named(name)
        labels = _relabelled(old.labels, labels or {})
        draft.put(new := replace(old, name=_checked_name(new_name), labels=labels))
        draft.retarget = (old, new)


def label_attribute(gateway: "Gateway", name: str, labels: Mapping[str, str]) -> None:
    """Set labels by language. An empty one is removed."""
    with _changing(gateway) as draft:
        attribute = draft.old.named(name)
        draft.put(replace(attribute, labels=_relabelled(attribute.labels, labels)))


def move_attribute(gateway: "Gateway", name: str, parent: str | None, *, actor: str = "") -> int:
    """Put an attribute beneath another, or with None at the top."""
    with _changing(gateway, actor) as draft:
        parent_id = draft.old.named(parent).id if parent else None
        draft.put(replace(draft.old.named(name), parent=parent_id))
    return draft.changed_records


def assign_role(
    gateway: "Gateway", name: str, role: str | None, *, take: bool = False, actor: str = ""
) -> int:
    """Give an attribute a role, or none. With `take`, whichever has the role now loses it."""
    with _changing(gateway, actor) as draft:
        for holder in draft.old:
            if take and role in ROLES and holder.role == role:
                draft.put(replace(holder, role=None))
        draft.put(replace(draft.old.named(name), role=role))
    return draft.changed_records


def remove_attribute(
    gateway: "Gateway",
    name: str,
    *,
    into: str | None = None,
    discard: bool = False,
    actor: str = "",
) -> int:
    """Remove an attribute; those beneath it move up. Its values go `into` another, or nowhere.

    Raises `AttributeInUseError` if it holds values and neither `into` nor `discard` is given.
    """
    pending = pending_refiling(gateway)
    if pending and pending.removed_name.casefold() == name.casefold():
        return finish_refiling(gateway)
    if into is None and not discard:
        attribute = gateway.attributes.named(name)
        if holders := count_holders(gateway, attribute.id):
            raise AttributeInUseError(attribute.name, holders)
    with _changing(gateway, actor) as draft:
        attribute = draft.old.named(name)
        target = None if into is None else draft.old.named(into)
        if target == attribute:
            raise SchemaError(f"The values of {attribute.name!r} must go into another attribute.")
        del draft.by_id[attribute.id]
        for child in draft.old:
            if child.parent == attribute.id:
                draft.put(replace(child, parent=attribute.parent))
        draft.retarget = (attribute, target)
    return draft.changed_records


@contextmanager
def _changing(gateway: "Gateway", actor: str = "") -> Iterator[_Draft]:
    """Check and save what the block makes of the draft, and then refile the records."""
    finish_refiling(gateway)
    with gateway.store.transaction():
        if pending_refiling(gateway):
            raise SchemaError("Someone else is changing the attributes. Try again in a moment.")
        old = gateway.attributes
        draft = _Draft(old, {attribute.id: attribute for attribute in old})
        yield draft
        new = AttributeSchema(draft.by_id.values())
        former_roles = {
            each.id: old.roles.get(each.id)
            for each in old
            if new.get(each.id) is None or old.roles.get(each.id) != new.roles.get(each.id)
        }
        refiling = Refiling(gateway.store.changes.state().change, actor, former_roles)
        if draft.retarget:
            gone, heir = draft.retarget
            retarget_mappings(gateway, new, gone, heir)
            if new.get(gone.id) is None:
                moves = {gone.id: heir.id if heir else None}
                refiling = replace(refiling, moves=moves, removed_name=gone.name)
        gateway.save_attributes(new)
        if former_roles:
            note_refiling(gateway, refiling)
    draft.changed_records = finish_refiling(gateway)


def _checked_name(name: str) -> str:
    name = clean_text(name)
    if not _NAME.fullmatch(name):
        raise SchemaError(
            f"{name!r} cannot name an attribute. Begin with a letter, and use up to 64 letters, "
            "digits, spaces, '-' and '_'."
        )
    return name


def _relabelled(old: Mapping[str, str], new: Mapping[str, str]) -> dict[str, str]:
    labels = dict(old)
    for language, label in new.items():
        if (tag := language_tag(language)) is None:
            raise SchemaError(f"{language!r} is not a language. Use a code such as 'en' or 'pl'.")
        if len(label) > _LONGEST_LABEL:
            raise SchemaError(f"A label may have at most {_LONGEST_LABEL} characters.")
        labels[tag] = clean_text(label)
    return {tag: label for tag, label in labels.items() if label}
