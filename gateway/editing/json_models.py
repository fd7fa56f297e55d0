"""A record's versions as the API and ``--json`` give them."""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Annotated, Literal, Self

import msgspec
from msgspec import Meta, Struct

from gateway.editing.edition_history import FileChange
from gateway.editing.history import Step, checksum_of
from gateway.model.audience import Visibility
from gateway.model.times import iso_time
from schemas import AttributeSchema, Value

VisibilityName = Literal["public", "not-in-oai", "hidden"]
VISIBILITIES: dict[VisibilityName, Visibility] = {
    "public": Visibility.PUBLIC,
    "not-in-oai": Visibility.NOT_IN_OAI,
    "hidden": Visibility.HIDDEN,
}


def attribute_name(attribute_id: str, attributes: AttributeSchema) -> str:
    """An earlier version may have values in an attribute that has since been removed."""
    attribute = attributes.get(attribute_id)
    return attribute.name if attribute else attribute_id


class Change(Struct):
    """The values of one attribute, before and after."""

    attribute: str
    before: list[dict[str, str]]
    after: list[dict[str, str]]

    def __str__(self) -> str:
        lines = [self._line("-", each) for each in self.before if each not in self.after]
        lines += [self._line("+", each) for each in self.after if each not in self.before]
        return "\n".join(lines) or f"  ~ {self.attribute}: in another order"

    def _line(self, sign: str, value: dict[str, str]) -> str:
        details = [f"{key}={text}" for key, text in value.items() if key not in ("text", "normal")]
        return f"  {sign} {self.attribute}: {value['text']}  {' '.join(details)}".rstrip()


class Version(Struct):
    """One version of a record."""

    version: int
    modified: datetime
    actor: str
    reason: str
    run: int | None
    deleted: bool
    visibility: VisibilityName
    checksum: Annotated[
        str, Meta(description="SHA-256 of the original; for a record made by hand, of its values.")
    ]
    corrected: Annotated[list[str], Meta(description="The attributes that overrule the source.")]
    changes: list[Change]
    files: Annotated[list[FileChange], Meta(description="Empty without the right to edit.")] = []

    @classmethod
    def of(cls, step: Step, attributes: AttributeSchema) -> Self:
        row = step.record
        return cls(
            row.version,
            datetime.fromtimestamp(row.modified, UTC),
            row.actor,
            row.reason,
            row.run or None,
            bool(row.deleted),
            list(VISIBILITIES)[row.own_visibility],
            checksum_of(row),
            [attribute_name(key, attributes) for key in row.correction],
            [
                Change(attribute_name(key, attributes), _parts(before), _parts(after))
                for key, before, after in step.differences
            ],
            list(step.files),
        )

    def as_json(self) -> object:
        return msgspec.to_builtins(self)

    def __str__(self) -> str:
        run = f" (run {self.run})" if self.run else ""
        when = iso_time(self.modified.timestamp())
        head = f"Version {self.version}  {when}  {self.actor}  {self.reason}{run}"
        if self.deleted:
            return f"{head}\n  The record is deleted."
        return "\n".join(
            [head, f"  SHA-256 {self.checksum}", *map(str, (*self.changes, *self.files))]
        )


def _parts(values: Iterable[Value]) -> list[dict[str, str]]:
    return [
        {key: part for key, part in value._asdict().items() if part and key != "attribute"}
        for value in values
    ]
