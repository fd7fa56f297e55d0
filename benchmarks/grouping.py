"""Precision and recall of grouping, on pairs of real records.

    python -m benchmarks.grouping [CORPUS]

Pairs are labelled by rule, from their standard numbers. Since the comparison uses those numbers
too, the trials that tell most are the ones that withhold them.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import combinations
from pathlib import Path

import click
import msgspec

from crosswalks import Crosswalk
from crosswalks.files import read_items
from crosswalks.writers import writer_for
from gateway.search.duplicates.clustering import MOST_ALIKE, partition
from gateway.search.duplicates.matching import compare
from gateway.search.duplicates.profiles import Profile, profile_of
from gateway.search.text.folding import fold
from gateway.search.text.titles import filing_title, short_title
from gateway.store.stored import StoredRecord
from schemas import DEFAULT_ATTRIBUTES, Item, Original, Record, Value

Values = tuple[Value, ...]
Pair = tuple[Values, Values, bool]
Verdict = tuple[bool, bool]
"""Whether a pair is labelled the same work, and whether it was grouped."""
Change = Callable[[Values], Values]

_PROOFS = ("DOI", "OCLC", "LCCN", "ISBN")
_DISPROOFS = ("DOI", "ISBN", "LCCN")
_CROSSWALK = Crosswalk()


def profile(values: Values, source: str = "") -> Profile | None:
    row = StoredRecord(1, "", source, "", values_json=msgspec.json.encode(values))
    return profile_of(row, DEFAULT_ATTRIBUTES)


def records_in(corpus: Path) -> dict[Values, Profile]:
    """Every titled record, once however many files hold it."""
    items = read_items(corpus, on_error=lambda error: None)
    records = (record.values for item in items if (record := _CROSSWALK.apply(item).record))
    return {values: found for values in records if (found := profile(values))}


def main_title(values: Values) -> str:
    """The filing title before any subtitle."""
    record = Record(values)
    titles = (
        v for role in ("title", "alternative") for v in DEFAULT_ATTRIBUTES.values(record, role)
    )
    title = next(each for each in titles if fold(each.text))
    return short_title(title, filing_title(title, fold(title.text), None))


def label(first: Profile, second: Profile) -> bool | None:
    """Different if a DOI, ISBN or LCCN differs, else the same if any number is shared."""
    ours, theirs = first.numbers, second.numbers
    shared = {name: bool(ours[name] & theirs[name]) for name in ours.keys() & theirs.keys()}
    if any(shared.get(name) is False for name in _DISPROOFS):
        return False
    return any(shared.get(name) for name in _PROOFS) or None


def natural_pairs(records: dict[Values, Profile]) -> Iterator[Pair]:
    """Records with one title before the subtitle: volumes, issues, editions and duplicates."""
    by_title = defaultdict(list)
    for values in records:
        by_title[main_title(values)].append(values)
    for namesakes in by_title.values():
        for first, second in combinations(namesakes, 2):
            if (same := label(records[first], records[second])) is not None:
                yield first, second, same


def without_numbers(values: Values) -> Values:
    return tuple(value for value in values if value.attribute != "identifier")


@cache
def through_dublin_core(values: Values) -> Values:
    """The record as a partner that offers only oai_dc would serve it."""
    written = writer_for("oai_dc", DEFAULT_ATTRIBUTES).write(Record(values))
    record = _CROSSWALK.apply(Item(Original("xml", written))).record
    return record.values if record else ()


def in_oai_dc_without_numbers(values: Values) -> Values:
    return without_numbers(through_dublin_core(values))


def judge_pairs(pairs: list[Pair], ours: Change, theirs: Change) -> Iterator[Verdict]:
    """Each pair by itself, as if two libraries each held just one of its records."""
    firsts = {each: profile(ours(each), "ours") for each in {pair[0] for pair in pairs}}
    seconds = {each: profile(theirs(each), "theirs") for each in {pair[1] for pair in pairs}}
    for first, second, same in pairs:
        one, two = firsts[first], seconds[second]
        yield same, bool(one and two and compare(one, two).same)


def judge_catalogues(
    records: list[Values], pairs: list[Pair], ours: Change, theirs: Change
) -> Iterator[Verdict]:
    """Two libraries that both hold every record, grouped among those of one title and year."""
    number = {values: place for place, values in enumerate(records)}
    profiles = {
        f"{source} {place}": found
        for source, change in (("ours", ours), ("theirs", theirs))
        for values, place in number.items()
        if (found := profile(change(values), source))
    }
    alike = defaultdict(list)
    for name, found in profiles.items():
        alike[main_title(records[int(name.split()[1])]), found.year].append(name)
    group_of = {
        name: group
        for names in alike.values()
        if len(names) <= MOST_ALIKE
        for group in partition(names, lambda a, b: compare(profiles[a], profiles[b]))
        for name in group
    }
    for first, second, same in pairs:
        yield same, f"theirs {number[second]}" in group_of.get(f"ours {number[first]}", ())


def report(name: str, verdicts: Iterable[Verdict]) -> None:
    counts = Counter(verdicts)
    right, wrong, missed = counts[True, True], counts[False, True], counts[True, False]
    click.echo(
        f"| {name} | {right + missed:,} | {wrong + counts[False, False]:,} | {wrong} "
        f"| {right / max(right + wrong, 1):.3f} | {right / max(right + missed, 1):.3f} |"
    )


@click.command()
@click.argument("corpus", type=click.Path(exists=True, path_type=Path), default="../shared/corpus")
def main(corpus: Path) -> None:
    """Measure grouping on the records in the folder CORPUS."""
    records = records_in(corpus)
    real = list(natural_pairs(records))
    both = [*real, *((each, each, True) for each in records)]
    bare, copy, bare_copy = without_numbers, through_dublin_core, in_oai_dc_without_numbers
    click.echo(f"{len(records):,} records\n")
    click.echo("| Trial | Same | Different | Wrongly grouped | Precision | Recall |")
    click.echo("|---|--:|--:|--:|--:|--:|")
    report("Two catalogues", judge_catalogues(list(records), both, tuple, copy))
    report(
        "Two catalogues, numbers withheld", judge_catalogues(list(records), both, bare, bare_copy)
    )
    report("Real pairs alone", judge_pairs(real, tuple, tuple))
    report("Real pairs alone, numbers withheld", judge_pairs(real, bare, bare))
    report("The same, one side in oai_dc", judge_pairs(real, bare, bare_copy))


if __name__ == "__main__":
    main()
