"""The audit: reading every copy and checking every signature, the oldest check first.

Each result is stored as it comes. So an audit that ran out of time, or was killed, needs no
bookmark: the next begins with what has waited longest.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from gateway.assets.errors import AssetError
from gateway.catalogue.base import Catalogue
from gateway.model.events import Kind
from gateway.preservation.erasure import remove_erased_copies
from gateway.preservation.events import note
from gateway.preservation.places import MISSING, PRIMARY, UNREADABLE, Place, StoppedError, places
from gateway.preservation.record_audit import RecordAudit
from gateway.preservation.standing import OUTAGES
from gateway.preservation.upkeep import copy_to
from gateway.store.preservation import SIGNATURES, Check

_MOST_UNREADABLE = 10
"""So many in a row mean that the place is out of reach, and not that its files are damaged."""
_FLUSH_SECONDS = 5

_REPAIR = "Run `gateway verify --repair`, which mends it from a sound copy."
_NO_COPY = "No copy is sound. Take the file from a backup, and deposit it again."
_NO_SIDECAR = (
    "Restore a backup or, having made sure that the record is right, run "
    "`gateway fixity sign --anew RECORD`."
)
_REACH = "Mend the cause. `gateway verify --repair` fills a replica that is empty."


class Damage(NamedTuple):
    place: str
    subject: str
    """An asset's SHA-256 or a record's id; empty for the place as a whole."""
    problem: str
    advice: str


@dataclass
class Audit:
    copies: int = 0
    """How many were read."""
    records: int = 0
    """How many records' signatures were checked."""
    complete: bool = False
    damage: list[Damage] = field(default_factory=list)
    repaired: list[Damage] = field(default_factory=list)

    def __str__(self) -> str:
        return f"{self.copies} copies of files and the signatures of {self.records} records"


def audit(
    catalogue: Catalogue,
    *,
    repair: bool = False,
    seconds: float = float("inf"),
    older_than: int = 0,
    should_stop: Callable[[], bool] = bool,
) -> Audit:
    """Check what failed before, and what was not checked in the last `older_than` seconds.

    A file that was begun within the `seconds` is read to its end, or a large one never would be.
    """
    return _Auditor(catalogue, repair, should_stop).run(time.monotonic() + seconds, older_than)


class _Auditor:
    def __init__(self, catalogue: Catalogue, repair: bool, should_stop: Callable[[], bool]) -> None:
        self._catalogue, self._store = catalogue, catalogue.store
        self._checks = catalogue.store.fixity_checks
        self._repair, self._should_stop = repair, should_stop
        self._places = {each.name: each for each in places(catalogue)}
        self._report, self._started = Audit(), time.time()
        self._damage: dict[tuple[str, str], Damage] = {}
        self._outages: dict[str, str] = {}
        self._unreadable = Counter[str]()
        self._done: set[tuple[str, str]] = set()
        self._results: list[Check] = []
        self._events: dict[tuple[str, Kind, str], set[str]] = defaultdict(set)

    def run(self, deadline: float, older_than: int) -> Audit:
        report = self._report
        if not (self._store.files.records(limit=1) or self._checks.totals()):
            return Audit(complete=True)
        self._prepare()
        newest = max((each.newest for each in self._checks.totals().values()), default=0)
        until = int(self._started) - older_than if older_than else max(newest, int(self._started))
        with suppress(StoppedError):
            try:
                report.complete = self._check_all(until, deadline)
                if report.complete and any(each.place == SIGNATURES for each in report.repaired):
                    # Mended rows name other assets than the damaged ones did.
                    self._flush()
                    self._checks.enrol([*self._places])
                    report.complete = self._check_all(0, deadline)
            finally:
                self._flush()
        with self._store.transaction():
            for name in self._store.documents.all(OUTAGES):
                self._store.documents.remove(OUTAGES, name)
            for name, cause in self._outages.items():
                self._store.documents.put(OUTAGES, name, cause)
                report.damage.append(Damage(name, "", f"{name} cannot be checked: {cause}", _REACH))
        report.damage += (d for key, d in self._damage.items() if self._checks.get(*key).fault)
        return report

    def _prepare(self) -> None:
        self._checks.enrol([*self._places])
        for name, place in self._places.items():
            try:
                place.check_mounted(make=self._repair)
            except (AssetError, OSError) as error:
                self._outages[name] = str(error)
        remove_erased_copies(self._catalogue)

    def _check_all(self, until: int, deadline: float) -> bool:
        flushed = time.monotonic()
        for check in chain(self._oldest(until), self._checks.faulty()):
            if check.place in self._outages or check[:2] in self._done:
                continue
            if self._should_stop() or (self._done and time.monotonic() > deadline):
                return False
            fault = self._record(check) if check.place == SIGNATURES else self._copy(check)
            self._results.append(check._replace(checked=(now := int(time.time())), fault=fault))
            if fault or check.fault or now <= until or not self._done:  # It could be met again.
                self._done.add(check[:2])
            if time.monotonic() > flushed + _FLUSH_SECONDS:
                self._flush()
                flushed = time.monotonic()
        return True

    def _oldest(self, until: int) -> Iterator[Check]:
        last = None
        while checks := self._checks.oldest(last, until):
            yield from checks
            last = checks[-1]

    def _copy(self, check: Check) -> str:
        place, digest = self._places[check.place], check.subject
        fault = place.fault_of(digest, self._should_stop)
        if fault.startswith(UNREADABLE):  # One dropped connection must not go down as damage.
            fault = place.fault_of(digest, self._should_stop)
        if fault == MISSING and not check.checked and place.name != PRIMARY:
            fault = self._mended(place, digest, fault)  # It was never copied yet.
        self._report.copies += 1
        in_a_row = self._unreadable[place.name] + 1 if fault.startswith(UNREADABLE) else 0
        self._unreadable[place.name] = in_a_row
        if in_a_row >= _MOST_UNREADABLE:
            self._outages[place.name] = f"its files are {fault}."
        if not (fault and (holders := self._store.files.holders(digest))):
            return ""
        problem = f"The file {holders[0][1]} of {holders[0][0]} ({place.name}) is {fault}."
        has_others = len(self._places) > 1 and not self._repair
        damage = Damage(place.name, digest, problem, _REPAIR if has_others else _NO_COPY)
        kind, ids = fault.partition(":")[0], {record_id for record_id, _ in holders}
        for record_id in ids if kind != check.fault.partition(":")[0] else ():
            self._events[record_id, "fixity check", f"Copies are {kind}: {place.name}."].add(digest)
        if self._repair and not self._mended(place, digest, fault):
            for record_id in ids:
                self._events[record_id, "recovery", f"Copies were mended: {place.name}."].add(
                    digest
                )
            self._report.repaired.append(damage)
            self._unreadable[place.name] = 0
            return ""
        self._damage[check[:2]] = damage
        return fault

    def _mended(self, place: Place, digest: str, fault: str) -> str:
        """The fault that is left."""
        try:
            if copy_to(self._catalogue, place, digest):
                return place.fault_of(digest, self._should_stop)
        except (AssetError, OSError) as error:
            self._outages[place.name] = str(error)
        return fault

    def _record(self, check: Check) -> str:
        reachable = [each for name, each in self._places.items() if name not in self._outages]
        record = RecordAudit(self._catalogue, check.subject, reachable)
        self._report.records += 1
        if not (fault := " ".join(record.faults())):
            return ""
        damage = Damage(SIGNATURES, check.subject, f"The record {check.subject}: {fault}", _REPAIR)
        if fault != check.fault:
            self._events[check.subject, "fixity check", fault] = set()
        if self._repair:
            with suppress(AssetError, OSError):
                record.repair()
            if not (fault := " ".join(record.faults())):
                self._events[check.subject, "recovery", "Its rows or sidecars were mended."] = set()
                self._report.repaired.append(damage)
                return ""
            damage = damage._replace(advice=_NO_SIDECAR)
        self._damage[check[:2]] = damage
        return fault

    def _flush(self) -> None:
        """Whatever was erased meanwhile is not written back."""
        store = self._store
        with store.transaction():
            self._checks.update(self._results)
            for (record_id, kind, text), assets in self._events.items():
                held = store.files.digests(record_id) & assets
                stored = store.records.get(record_id)
                if stored and stored.editions_json and (held or not assets):
                    note(
                        self._catalogue,
                        record_id,
                        kind,
                        failed=kind == "fixity check",
                        assets=held,
                        text=text,
                        summary=str(self._started),
                    )
        self._results.clear()
        self._events.clear()
