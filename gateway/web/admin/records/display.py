"""Records and their differences, made ready for the templates."""

import re
from difflib import SequenceMatcher
from typing import NamedTuple

from flask import render_template

from gateway.editing.history import Difference, history_of
from gateway.search import Span
from gateway.store.stored import StoredRecord
from gateway.web.context import current_gateway
from gateway.web.permissions import history_audience
from gateway.web.site.code_labels import Names
from gateway.web.translations import N_, gettext
from schemas import Value

_WORDS = re.compile(r"\w+|\W")
# Matching is quadratic at worst.
_MOST_WORDS = 2000
_REASONS = (
    *(N_("import"), N_("harvest"), N_("remap"), N_("retry"), N_("undo"), N_("attributes")),
    *(N_("created"), N_("edited"), N_("deleted"), N_("correction dropped"), N_("source removed")),
    N_("erased"),
    *(N_("files deposited"), N_("files removed"), N_("files erased"), N_("main file chosen")),
    *(N_("edition published"), N_("edition withdrawn"), N_("file access changed")),
    *(N_("hidden"), N_("revealed"), N_("kept out of OAI-PMH"), N_("batch")),
)


class Line(NamedTuple):
    """A value that went or came, with the words in which it departs from its counterpart."""

    added: bool
    value: Value
    spans: list[Span]


def render_record(template: str, stored: StoredRecord, **context: object) -> str:
    return render_page(template, stored=stored, record_title=title_of(stored), **context)


def render_page(template: str, **context: object) -> str:
    names = Names()

    def label(attribute_id: str) -> str:
        attribute = names.attributes.get(attribute_id)
        return names.attribute(attribute) if attribute else attribute_id

    return render_template(
        f"admin/records/{template}.html",
        names=names,
        label=label,
        lines_of=lines_of,
        reason_of=reason_of,
        **context,
    )


def title_of(stored: StoredRecord) -> str:
    """A deleted record goes by the title that it had last."""
    gateway, titled = current_gateway(), stored
    if stored.deleted:
        steps = history_of(gateway, stored.id, history_audience(stored), limit=3)
        titled = next((step.record for step in steps if not step.record.deleted), stored)
    return gateway.attributes.title(titled.record) or stored.identifier


def reason_of(reason: str) -> str:
    """The action in the reader's language, and the note as it was written."""
    action, colon, note = reason.partition(": ")
    if action in _REASONS:
        action = gettext(action)
    elif (number := action.removeprefix("restored version ")) != action:
        action = gettext("restored version %(number)s", number=number)
    return action + colon + note


def lines_of(difference: Difference) -> list[Line]:
    removed, added = difference.removed, difference.added
    if len(removed) == len(added):
        return [line for pair in zip(removed, added, strict=True) for line in _compared(*pair)]
    return [
        Line(came, value, [Span(value.text)])
        for came, values in ((False, removed), (True, added))
        for value in values
    ]


def _compared(old: Value, new: Value) -> tuple[Line, Line]:
    before, after = _WORDS.findall(old.text), _WORDS.findall(new.text)
    matcher = SequenceMatcher(None, before, after)
    if max(len(before), len(after)) > _MOST_WORDS or matcher.ratio() < 0.5:
        return Line(False, old, [Span(old.text)]), Line(True, new, [Span(new.text)])
    went, came = [], []
    for change, start, end, new_start, new_end in matcher.get_opcodes():
        went.append(Span("".join(before[start:end]), change != "equal" and start < end))
        came.append(
            Span("".join(after[new_start:new_end]), change != "equal" and new_start < new_end)
        )
    return Line(False, old, went), Line(True, new, came)
