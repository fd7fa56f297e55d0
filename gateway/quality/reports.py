"""Making a source's quality report in one walk, in memory that does not grow with the source."""

import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from hashlib import sha256
from typing import TYPE_CHECKING

import msgspec

from gateway.catalogue.profiles import PROFILES
from gateway.model.audience import Audience
from gateway.model.sets import source_set
from gateway.quality.checks import FAULTS, MISSING, UNMAPPED, Inspector, profile_keys
from gateway.records.membership import collection_size
from gateway.store.stored import StoredRecord
from schemas import ELEMENTS, ROLES

if TYPE_CHECKING:
    from gateway.application import Gateway


EVERYONE = Audience(sees_hidden=True)
SAMPLE = 5000
"""About how many originals are mapped again to find unmapped fields."""

_KIND = "quality-report"
_FIRST, _FIRST_UNMAPPED = 200, 25
_MOST_FIGURES = 5000


class Figure(msgspec.Struct):
    """How many records share one finding."""

    key: str
    records: int = 0
    of: int = 0
    """How many were looked at."""
    example: str = ""
    """From the first of them."""
    first: list[str] = []
    """The ids of the first few, so that a rare fault in a large source needs no second walk."""
    listed_until: int = 0
    """The change number up to which `first` leaves none out."""

    @property
    def subject(self) -> str:
        """The role or field that the key names, if any."""
        return self.key.partition(":")[2]

    @property
    def share(self) -> float:
        return self.records / self.of if self.of else 0


class Report(msgspec.Struct):
    source: str
    made: int
    change: int
    """The store's last change at the time."""
    records: int
    figures: list[Figure]

    def figure(self, key: str) -> Figure | None:
        return next((each for each in self.figures if each.key == key), None)

    @property
    def faults(self) -> list[Figure]:
        return [each for each in self.figures if each.key in FAULTS]

    @property
    def missing(self) -> list[Figure]:
        """Every element, and the refinements that some record has."""
        return [each for each in self.figures if each.key.startswith(MISSING)]

    @property
    def unmapped(self) -> list[Figure]:
        """The commonest first."""
        return [each for each in self.figures if each.key.startswith(UNMAPPED)]

    def of_profile(self, profile: str) -> list[Figure]:
        """What an aggregator would refuse: all of it first, then by requirement."""
        return [each for each in self.figures if each.key.partition(":")[0] == profile]

    def as_json(self) -> dict[str, object]:
        figures = [
            {"figure": each.key, "records": each.records, "of": each.of, "example": each.example}
            for each in self.figures
        ]
        return {"source": self.source, "records": self.records, "figures": figures}


def make_report(
    gateway: "Gateway",
    source: str,
    audience: Audience = EVERYONE,
    *,
    thorough: bool = False,
    sampled: bool = True,
    keep: bool = False,
    profiles: Sequence[str] = tuple(PROFILES),
    on_progress: Callable[[int, float], None] | None = None,
) -> Report:
    """Look at every record of `source` that `audience` may see.

    Unmapped fields are counted in a sample unless `thorough`, and not at all unless `sampled`.
    With `keep`, `kept_report` gives the report to the same audience later.
    """
    store, spec = gateway.store, source_set(gateway.store.sources.get(source).name)
    size, until = max(collection_size(gateway, spec), 1), store.changes.state().change
    tally = _Tally(Inspector(gateway), 1 if thorough else sampled * SAMPLE / size, profiles)
    for rows in store.records.batches(spec=spec, until=until, original=False):
        shown = [row for row in rows if row.shown_to(audience)]
        originals = store.records.many(row.id for row in shown if tally.samples(row))
        for row in shown:
            tally.add(row, originals.get(row.id))
        if on_progress:
            on_progress(tally.records, min(tally.records / size, 1))
    report = Report(source, int(time.time()), until, tally.records, tally.figures(until))
    if keep:
        store.documents.put(_KIND, _name(source, audience), msgspec.json.encode(report).decode())
    return report


def kept_report(gateway: "Gateway", source: str, audience: Audience = EVERYONE) -> Report | None:
    kept = gateway.store.documents.get(_KIND, _name(source, audience))
    return msgspec.json.decode(kept, type=Report) if kept else None


def is_current(gateway: "Gateway", report: Report) -> bool:
    """Whether no record of the source has changed since the report was made."""
    spec = source_set(report.source)
    return not gateway.store.records.after(report.change, 1, spec=spec, original=False)


def _name(source: str, audience: Audience) -> str:
    """Counts and examples tell of records, so those who see different ones share no report."""
    sight = repr((sorted(audience.barred), audience.sees_hidden))
    return f"{source}/{sha256(sight.encode()).hexdigest()[:16]}"


class _Tally:
    def __init__(self, inspector: Inspector, sampled_share: float, profiles: Sequence[str]) -> None:
        self._profiles = profiles
        self._of_profiles = [key for each in profiles for key in profile_keys(each)]
        self.records = 0
        self._inspector = inspector
        self._sampled_share = sampled_share
        self._sampled = 0
        self._roles: Counter[str] = Counter()
        keys = (*FAULTS, *self._of_profiles, *(MISSING + element for element in ELEMENTS))
        self._figures = {key: Figure(key) for key in keys}

    def samples(self, row: StoredRecord) -> bool:
        """Ids are hashes, so this is an even sample, and the same one each time."""
        return int(row.id[:8], 16) < self._sampled_share * 16**8

    def add(self, row: StoredRecord, with_original: StoredRecord | None) -> None:
        values = row.values
        roles = self._inspector.roles(values)
        self.records += 1
        self._roles.update(roles)
        self._note(row, {MISSING + each: "" for each in ELEMENTS if each not in roles})
        self._note(row, self._inspector.faults(row, values))
        for profile in self._profiles:
            self._note(row, self._inspector.refusals(row, profile))
        if with_original:
            self._sampled += 1
            self._note(row, self._inspector.unmapped(with_original))

    def figures(self, until: int) -> list[Figure]:
        for figure in self._figures.values():
            figure.of = self._sampled if figure.key.startswith(UNMAPPED) else self.records
            if figure.of == self.records and figure.records == len(figure.first):
                figure.listed_until = until
            elif figure.of < self.records:
                figure.listed_until = 0
        missing = [
            self._figures.get(MISSING + role)
            or Figure(MISSING + role, self.records - self._roles[role], self.records)
            for role in ROLES
            if role in ELEMENTS or self._roles[role]
        ]
        unmapped = [each for key, each in self._figures.items() if key.startswith(UNMAPPED)]
        unmapped.sort(key=lambda each: (-each.records, each.key))
        refused = (self._figures[key] for key in self._of_profiles)
        return [*(self._figures[key] for key in FAULTS), *missing, *unmapped, *refused]

    def _note(self, row: StoredRecord, findings: Mapping[str, str]) -> None:
        for key, text in findings.items():
            if (figure := self._figures.get(key)) is None:
                if len(self._figures) >= _MOST_FIGURES:
                    continue
                figure = self._figures[key] = Figure(key)
            figure.records += 1
            if figure.records == 1:
                figure.example = text
            if figure.records <= (_FIRST_UNMAPPED if key.startswith(UNMAPPED) else _FIRST):
                figure.first.append(row.id)
                figure.listed_until = row.change
