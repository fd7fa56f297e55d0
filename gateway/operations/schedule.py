"""Verifying on a schedule: once, however many nodes there are."""

import logging
import threading
import time
from contextlib import suppress
from typing import TYPE_CHECKING

from gateway.harvesting.schedules import Schedule, parse_schedule
from gateway.operations.findings import last_verification
from gateway.settings import Settings, SettingsError
from gateway.store.leases import ClaimError
from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.application import Gateway


log = logging.getLogger(__name__)

_CLAIM = "verification"


def verify_schedule(settings: Settings) -> Schedule | None:
    try:
        return parse_schedule(settings.verify_schedule)
    except GatewayError as error:
        raise SettingsError(f"In the setting verify_schedule, {error}") from None


def verify_if_due(gateway: "Gateway", stop: threading.Event) -> None:
    if not _is_due(gateway):
        return
    from gateway.operations.verifying import verify

    with suppress(ClaimError), gateway.store.claims.hold(_CLAIM):
        # Another node may have ended one since the first look.
        if _is_due(gateway) and (report := verify(gateway, files=False, stop=stop)).ended:
            for finding in report.findings:
                facts = {"part": finding.part, "subject": finding.subject}
                log.error("%s %s", finding.problem, finding.advice, extra={"facts": facts})
            log.log(logging.ERROR if report.damaged else logging.INFO, "Verified: %s.", report)


def _is_due(gateway: "Gateway") -> bool:
    if (schedule := verify_schedule(gateway.settings)) is None:
        return False
    last = last_verification(gateway)
    return last is None or schedule.after(last.started) <= time.time()
