"""The state of the editor's form. It is sent with each request, so no script is needed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from flask import abort
from werkzeug.datastructures import MultiDict

from gateway.editing.values import Draft, by_attribute, drafts_of, filled
from schemas import AttributeSchema, Value

_OFFERED = ("title", "creator", "issued", "publisher", "subject", "language", "type", "identifier")


@dataclass
class Sheet:
    """Lines by attribute id. An attribute that is shown has at least one, if only a blank."""

    lines: dict[str, list[Draft]]
    focus: tuple[str, int] | None = None
    """The line that the cursor should be in."""

    @classmethod
    def blank(cls, attributes: AttributeSchema) -> Self:
        return cls(
            {each.id: [Draft()] for each in filter(None, map(attributes.for_role, _OFFERED))}
        )

    @classmethod
    def of(cls, values: Iterable[Value], also: Iterable[str] = ()) -> Self:
        lines = {key: [Draft()] for key in also}
        return cls(lines | {key: drafts_of(each) for key, each in by_attribute(values).items()})

    @classmethod
    def sent(cls, form: MultiDict[str, str]) -> Self:
        columns = [form.getlist(name) for name in ("attribute", *Draft._fields) if name != "kind"]
        if len(set(map(len, columns))) > 1:
            abort(400)
        lines: dict[str, list[Draft]] = {}
        for attribute, *parts in zip(*columns, strict=True):
            lines.setdefault(attribute, []).append(Draft(*parts))
        return cls(lines)

    def rearrange(self, action: str, attribute: str, position: int) -> None:
        """Do what one of the buttons beside the lines asks for: add, remove or raise."""
        lines = self.lines.setdefault(attribute, [])
        if action == "add":
            if not lines or any(lines[-1]):
                lines.append(Draft())
            position = len(lines) - 1
        elif action == "remove" and position < len(lines):
            del lines[position]
        elif action == "raise" and 0 < position < len(lines):
            position -= 1
            lines.insert(position, lines.pop(position + 1))
        if not lines:
            lines.append(Draft())
        self.focus = attribute, min(position, len(lines) - 1)

    def changes(self, base: Sequence[Value]) -> dict[str, list[Draft]]:
        """The lines of the attributes in which the sheet departs from the values it began with."""
        was = by_attribute(base)
        now = {key: self.lines.get(key, []) for key in {**self.lines, **was}}
        return {
            key: each for key, each in now.items() if filled(each) != drafts_of(was.get(key, ()))
        }

    def carry_over(self, base: Sequence[Value], current: Sequence[Value]) -> None:
        """Keep what was typed since `base`, and take all other attributes from `current`."""
        typed = {key: each or [Draft()] for key, each in self.changes(base).items()}
        self.lines = Sheet.of(current, self.lines).lines | typed
