"""Clustering records into groups from pairwise comparisons."""

from collections.abc import Callable, Sequence, Set
from itertools import combinations

from gateway.search.duplicates.matching import Comparison

MOST_ALIKE = 50
"""A key that more records than this share in one year is too common to group by."""

RULED_SAME = Comparison(True, ("ruling",), is_proved=True)
RULED_DIFFERENT = Comparison(False, ("ruling",), forbids=True)


def partition(
    ids: Sequence[str], compare: Callable[[str, str], Comparison], ruled: Set[str] = frozenset()
) -> list[list[str]]:
    """Join the best-attested pairs first, and never two groups that hold a forbidden pair.

    `ruled` are records that a ruling joined to another. They are expected to differ from the rest.
    """
    outcomes: dict[tuple[str, str], Comparison] = {}
    for first, second in combinations(ids, 2):
        outcomes[first, second] = outcomes[second, first] = compare(first, second)

    def strength(pair: tuple[str, str]) -> tuple[bool, bool, int]:
        outcome = outcomes[pair]
        return outcome is RULED_SAME, outcome.is_proved, outcome.points

    def has_rival(record: str, match: str) -> bool:
        """Whether `record` is just as like a third, which cannot be the same work as `match`."""
        return any(
            outcomes[record, third].same
            and outcomes[match, third].forbids
            and outcomes[match, third] is not RULED_DIFFERENT
            and third not in ruled
            and strength((record, third)) >= strength((record, match))
            for third in ids
            if third not in (record, match)
        )

    groups = {each: [each] for each in ids}
    pairs = [pair for pair in combinations(ids, 2) if outcomes[pair].same]
    for pair in sorted(pairs, key=strength, reverse=True):
        one, two = groups[pair[0]], groups[pair[1]]
        if one is two:
            continue
        if outcomes[pair] is not RULED_SAME and (has_rival(*pair) or has_rival(*reversed(pair))):
            continue
        objections = [(a, b) for a in one for b in two if outcomes[a, b].forbids]
        if any(outcomes[each] is RULED_DIFFERENT for each in objections):
            continue
        if outcomes[pair] is RULED_SAME or not any(map(ruled.isdisjoint, objections)):
            one += two
            groups.update(dict.fromkeys(two, one))
    return list({id(group): group for group in groups.values()}.values())
