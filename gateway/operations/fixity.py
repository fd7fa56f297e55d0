"""The audit of files on its schedule, and what it tells the alerts."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import suppress

from gateway.catalogue.base import Catalogue
from gateway.harvesting.schedules import Schedule, parse_schedule
from gateway.operations.alert_channels import Alert
from gateway.preservation.audit import audit
from gateway.preservation.standing import standings
from gateway.settings import Settings, SettingsError
from gateway.store.leases import ClaimError
from schemas import GatewayError

log = logging.getLogger(__name__)

_LAST = "fixity audit"
"""The claim, and the document that says when the last scheduled audit began."""


def fixity_schedule(settings: Settings) -> Schedule | None:
    try:
        return parse_schedule(settings.fixity_schedule)
    except GatewayError as error:
        raise SettingsError(f"In the setting fixity_schedule, {error}") from None


def audit_if_due(catalogue: Catalogue, stop: threading.Event) -> None:
    """Once, however many nodes there are. One that was stopped is still due."""
    if not _is_due(catalogue):
        return
    store, settings, started = catalogue.store, catalogue.settings, int(time.time())
    with suppress(ClaimError), store.claims.hold(_LAST):
        if not _is_due(catalogue):
            return
        report = audit(
            catalogue,
            seconds=settings.fixity_seconds,
            older_than=settings.fixity_days * 86_400,
            should_stop=stop.is_set,
        )
        if not stop.is_set():
            store.documents.put(_LAST, "", str(started))
        level = logging.ERROR if report.damage else logging.INFO
        log.log(level, "Checked %s: %d damaged.", report, len(report.damage))


def fixity_alert(catalogue: Catalogue) -> Iterator[Alert]:
    """One for all files, which names none of them."""
    found = standings(catalogue)
    details = tuple(map(str, found))
    if any(each.is_faulty for each in found):
        advice = "`gateway verify --repair` names them, and mends those that it can."
        yield Alert("fixity", "", "damaged", "Files failed their check", (*details, advice))
    elif any(each.is_overdue for each in found):
        advice = "Is a worker running, and is fixity_seconds enough?"
        yield Alert("fixity", "", "overdue", "The audit of files is behind", (*details, advice))
    elif found:
        yield Alert("fixity", "", "ok", "Files pass their checks again", details)


def _is_due(catalogue: Catalogue) -> bool:
    schedule, store = fixity_schedule(catalogue.settings), catalogue.store
    if schedule is None or not store.files.records(limit=1):
        return False
    last = store.documents.get(_LAST)
    return last is None or schedule.after(int(last)) <= time.time()
