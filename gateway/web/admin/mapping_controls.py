"""The mapping editor's menus and boxes: what they show of the TOML, and what was chosen in them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from flask import request

from crosswalks import Mapping
from crosswalks.choosing.choices import LEFT_OUT, Choice, Choices, read_choices, write_choices
from crosswalks.choosing.survey import SourceField, reads_field, same_field
from gateway.ingest.mapping_preview import Shown, tried_mapping
from gateway.web.context import current_gateway
from gateway.web.translations import gettext
from schemas import GatewayError

SEVERAL_KEYS = "\t"
"""Joins the paths of a key that has several, to make one option of them."""


@dataclass(frozen=True, slots=True)
class Row:
    field: SourceField
    choice: Choice
    has_other_rules: bool
    proposed: bool


@dataclass(frozen=True, slots=True)
class Controls:
    rows: list[Row]
    choices: Choices
    records: int
    by_heading: bool
    """Whether a choice takes the place of what is read automatically, or else adds to it."""

    @property
    def key(self) -> str:
        return SEVERAL_KEYS.join(self.choices.key)


def controls_for(mapping: Mapping, shown: Shown | None, proposed: Sequence[str]) -> Controls:
    attributes = current_gateway().attributes
    choices = read_choices(mapping.text, attributes)
    fields = list(shown.fields) if shown else []
    for path in choices.fields:
        # A rule is shown under its own spelling of the heading, so that a change finds it.
        twins = [f for f in fields if same_field(mapping, f.path, path)]
        twins.sort(key=lambda twin: twin.path != path)
        twin = next((f for f in twins if f.path == path or f.path not in choices.fields), None)
        if twin:
            twin.path = path
        else:
            fields.append(SourceField(path))
    own = [path for rule in mapping.rules if not rule.builtin for path in rule.paths]
    rows = [
        Row(
            each,
            choices.fields.get(each.path, Choice()),
            sum(reads_field(mapping, path, each.path) for path in own)
            > (each.path in choices.fields),
            each.path in proposed,
        )
        for each in fields
    ]
    by_heading = mapping.syntax == "table" and mapping.match_names
    return Controls(rows, choices, shown.faults.records if shown else 0, by_heading)


def with_chosen(text: str) -> str:
    """`text` with what was changed in the controls, which were made from the form's ``basis``.

    So the controls and the TOML may both be changed before the form is sent.
    """
    if "basis" not in request.form:
        return text
    attributes = current_gateway().attributes
    before = read_choices(tried_mapping("", request.form["basis"]).text, attributes)
    after = _chosen()
    unchanged = all(before.fields.get(p, Choice()) == c for p, c in after.fields.items())
    if unchanged and (before.constants, before.key) == (after.constants, after.key):
        return text
    return write_choices(tried_mapping("", text).text, before, after, attributes)


def _chosen() -> Choices:
    form, fields = request.form, {}
    for number, path in enumerate(form.getlist("path")):
        split, lookup = form.get(f"split-{number}", ""), _lookup(form.get(f"lookup-{number}", ""))
        attribute = form.get(f"becomes-{number}", "")
        if not attribute and (split or lookup):
            attribute = form.get(f"automatic-{number}", "")
        plain = attribute in ("", LEFT_OUT)
        fields[path] = Choice(attribute) if plain else Choice(attribute, split, lookup)
    pairs = zip(form.getlist("constant-field"), form.getlist("constant-text"), strict=False)
    constants = tuple((field, text.strip()) for field, text in pairs if field and text.strip())
    return Choices(fields, constants, tuple(filter(None, form.get("key", "").split(SEVERAL_KEYS))))


def _lookup(lines: str) -> tuple[tuple[str, str], ...]:
    """Lines of "old = new", or two columns pasted from a spreadsheet."""
    pairs = {}
    for line in filter(str.strip, lines.splitlines()):
        old, *new = re.split("\t" if "\t" in line else "=", line, maxsplit=1)
        if not (new and old.strip()):
            raise GatewayError(
                gettext("Write the look-up line “%(line)s” as: old = new", line=line.strip())
            )
        pairs[old.strip()] = new[0].strip()
    return tuple(pairs.items())
