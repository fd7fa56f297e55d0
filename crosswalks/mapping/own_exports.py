"""Applying a user's mapping to one of the gateway's own exports.

An export holds more than any mapping could find in it: order, relators, authorities. So it is
mapped twice, as built in and as the user has it, and only the difference is carried over.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from schemas import Value


def amended(exact: Sequence[Value], usual: Sequence[Value], wanted: Sequence[Value]) -> list[Value]:
    """The `exact` values, changed in those attributes where `wanted` differs from `usual`."""
    own, before, after = map(_by_attribute, (exact, usual, wanted))
    changed = {
        attribute: _changed(own[attribute], before[attribute], after[attribute])
        for attribute in dict.fromkeys((*after, *before))
        if before[attribute] != after[attribute]
    }
    waiting = dict(changed)
    values = []
    for value in exact:
        values += waiting.pop(value.attribute, []) if value.attribute in changed else [value]
    values += (value for rest in waiting.values() for value in rest)
    return list(dict.fromkeys(values))


def _by_attribute(values: Iterable[Value]) -> defaultdict[str, list[Value]]:
    grouped = defaultdict(list)
    for value in values:
        grouped[value.attribute].append(value)
    return grouped


def _changed(own: list[Value], before: list[Value], after: list[Value]) -> list[Value]:
    """The values of one attribute."""
    usual = set(before)
    twins = {(value.text, value.lang): value for value in reversed(own)}
    twins |= {(value.text, None): value for value in own if (value.text, None) not in twins}
    if after[: len(before)] == before:  # Only added to.
        return own + [each for each in after[len(before) :] if (each.text, each.lang) not in twins]
    # In RDF an authority is a statement beside its text, and a mapping takes it for a value.
    authorities = {value.uri for value in own if value.uri} - {value.text for value in own}
    return [
        twins.get((value.text, value.lang), value) if value in usual else value
        for value in after
        if value.text not in authorities and value.uri not in authorities
    ]
