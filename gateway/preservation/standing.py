"""When each copy was last checked, for the dashboard, the metrics and the alert."""

import time
from typing import NamedTuple

from gateway.catalogue.base import Catalogue
from gateway.model.times import iso_time
from gateway.preservation.places import places
from gateway.store.preservation import SIGNATURES, PlaceTotals

OUTAGES = "unreachable places"
"""Documents that say why the last audit could not check a place."""

_DAY = 86_400


class Standing(NamedTuple):
    place: str
    replica: int
    """Its place in ``asset_replicas``, from 1. Zero for the asset store and the signatures."""
    totals: PlaceTotals
    outage: str
    is_overdue: bool

    @property
    def label(self) -> str:
        """A name that tells nothing of the machine's folders."""
        return f"replica-{self.replica}" if self.replica else self.place

    @property
    def is_faulty(self) -> bool:
        return bool(self.totals.faulty or self.outage)

    def __str__(self) -> str:
        totals = self.totals
        text = (
            f"{self.place}: {totals.copies:,} in all, {totals.faulty:,} failed their check, "
            f"{totals.unchecked:,} not checked yet."
        )
        if totals.oldest:
            text += (
                f" Last checked between {iso_time(totals.oldest)} and {iso_time(totals.newest)}."
            )
        return f"{text} It cannot be checked: {self.outage}" if self.outage else text


def standings(catalogue: Catalogue) -> list[Standing]:
    """Of each place, and then of the signatures. None where there are no files."""
    if not (totals := catalogue.store.fixity_checks.totals()):
        return []
    settings, outages = catalogue.settings, catalogue.store.documents.all(OUTAGES)
    is_scheduled = settings.fixity_schedule.strip().lower() not in ("", "never")
    limit = time.time() - (2 * settings.fixity_days + 30) * _DAY if is_scheduled else 0
    numbers = {each.name: n for n, each in enumerate(places(catalogue))} | {SIGNATURES: 0}
    # Where no audit ever ran, the copies have waited at least since a record last changed.
    waiting = min((row.datestamp for row in catalogue.store.files.records(limit=1)), default=0)
    found = []
    for name, number in numbers.items():
        own = totals.get(name, PlaceTotals())
        is_overdue = 0 < (own.oldest or (waiting if own.unchecked else 0)) < limit
        found.append(Standing(name, number, own, outages.get(name, ""), is_overdue))
    return found
