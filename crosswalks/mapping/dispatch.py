"""Dispatching each field of a record to the rules that select it, in one pass."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from crosswalks.mapping.compiler import Fields, Take
from crosswalks.mapping.rules import Rule
from crosswalks.mapping.syntax import Select, Selector, Syntax
from crosswalks.mapping.value_builder import Make
from crosswalks.memo import Memo
from schemas import Value

# Measured: ten times as much room is no quicker, as it crowds the processor's caches.
_MOST_MET = 2000
_MOST_REMEMBERED = 2000
_LONGEST_REMEMBERED = 400
_SELDOM_REPEATED = ("identifier", "title")
"""Roles whose fields are not worth looking up in the memory."""

Made = tuple[int, list[Value]]
"""The number of a slot, and values for it. Records may share the list, so never change it."""

_Step = tuple[Callable[[Any], Any], Make, int]
_Route = tuple[dict[str, list[Made]] | None, Sequence[_Step], Mapping[Any, Sequence[_Step]] | None]
"""For one key: what fields met before gave, and the steps, for all fields or else by shape."""


class Use(NamedTuple):
    """One path of one rule."""

    selector: Selector
    take: Take
    slot: int
    rule: Rule

    def step(self, select: Select) -> _Step:
        return select, self.take, self.slot


class Router:
    """The uses of each key, and a memory of what they made of earlier fields.

    A catalogue repeats its headings, imprints and notes, so what a field gives is kept. That
    waits until it has been met twice: keeping every title would cost more than it saves.
    """

    def __init__(self, uses: Mapping[str, Sequence[Use]], syntax: Syntax, *, texts: bool) -> None:
        """With `texts`, the fields will be as `Document.texts` has them."""
        self._dissect = syntax.dissect
        self._routes = {key: _route(each, texts) for key, each in uses.items()}
        self._met: set[str] = set()
        self._room = _MOST_REMEMBERED

    def gather(self, fields: Fields) -> list[Made]:
        """What the rules make of `fields`, in the order of the fields."""
        gathered: list[Made] = []
        routes, dissect, met = self._routes, self._dissect, self._met
        for key, field in fields.pairs:
            if key not in routes:
                continue
            remembered, steps, by_shape = routes[key]
            keep_in = None
            if remembered is not None and type(field) is str:
                if field in remembered:
                    gathered += remembered[field]
                    continue
                if field in met:
                    keep_in, start = remembered, len(gathered)
                elif len(field) < _LONGEST_REMEMBERED:
                    met.add(field)
            if by_shape is None:
                pieces = field
            else:
                shape, pieces = dissect(field)
                steps = by_shape[shape]
            for select, take, slot in steps:
                if (hits := select(pieces)) and (values := take(hits, field, fields)):
                    gathered.append((slot, values))
            if keep_in is not None:
                keep_in[field] = gathered[start:]
                self._room -= 1
        if len(met) > _MOST_MET:
            met.clear()
        if self._room < 0:
            self._forget()
        return gathered

    def _forget(self) -> None:
        self._room = _MOST_REMEMBERED
        for remembered, _, _ in self._routes.values():
            if remembered:
                remembered.clear()


def _route(uses: Sequence[Use], texts: bool) -> _Route:
    lookouts = [part for use in uses for part in use.rule.lookouts]
    if not lookouts and all(use.selector.code for use in uses):
        # A leader or an 008 is seldom met twice, but the codes in it always are.
        return None, [_by_code(use) for use in uses], None
    # What a field gives cannot be kept if that depends on the rest of the record.
    is_kept = not any(part.paths for part in lookouts)
    is_kept &= not any(use.rule.role in _SELDOM_REPEATED for use in uses)
    remembered: dict[str, list[Made]] | None = {} if is_kept else None
    shaped = [(for_shape, use) for use in uses if (for_shape := use.selector.for_shape)]
    if len(shaped) < len(uses):
        steps = [use.step(_whole_text if texts else use.selector.select) for use in uses]
        return remembered, steps, None

    def steps_for(shape: tuple[Any, ...]) -> list[_Step]:
        return [use.step(select) for fit, use in shaped if (select := fit(shape))]

    return remembered, (), Memo(steps_for, most=512, longest=40)


def _whole_text(text: str) -> tuple[str]:
    return (text,)


def _by_code(use: Use) -> _Step:
    find_code, take = use.selector.code, use.take
    assert find_code
    made: Memo[Any, list[Value]] = Memo(
        lambda code: take((code,), None, Fields(())), most=2048, longest=12
    )
    return find_code, lambda code, field, fields: made[code], use.slot
