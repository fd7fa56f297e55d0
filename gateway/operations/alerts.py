"""Alerts: one message for each change in the state of a source or of the store.

What was last said on each channel is kept in the store. So any machine may send the next message,
and one that a channel did not take is sent again there, and there only.
"""

import json
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256
from typing import TYPE_CHECKING

from gateway.harvesting.harvest_state import HarvestState, next_run
from gateway.model.times import iso_time
from gateway.operations.alert_channels import Alert, DeliveryError, channels
from gateway.operations.findings import last_verification
from gateway.operations.fixity import fixity_alert
from gateway.operations.source_status import LATE_AFTER, RUNS_SHOWN, as_it_stands
from gateway.store.leases import ClaimError
from gateway.store.sources import Source

if TYPE_CHECKING:
    from gateway.application import Gateway

_KIND = "alerts"
_WELL = "ok"


def send_alerts(gateway: "Gateway") -> int:
    """Report what has changed since the last call, and return the number of changes."""
    if not (chosen := channels(gateway.settings)):
        return 0
    documents, changes, problems = gateway.store.documents, 0, []
    with suppress(ClaimError), gateway.store.claims.hold(_KIND):
        present = {f"{each.topic}:{each.source}": each for each in _conditions(gateway)}
        for name, send in chosen.items():
            said = json.loads(documents.get(_KIND, name) or "{}")
            stamps = {key: _stamp(each, said.get(key, _WELL)) for key, each in present.items()}
            news = [each for key, each in present.items() if said.get(key, _WELL) != stamps[key]]
            try:
                if news:
                    send(gateway.settings, news)
            except DeliveryError as error:
                problems.append(str(error))
                continue
            if said != stamps:
                documents.put(_KIND, name, json.dumps(stamps))
            changes = max(changes, len(news))
    if problems:
        raise DeliveryError(" ".join(problems))
    return changes


def _stamp(alert: Alert, said: str) -> str:
    """What must differ for another message. A failure's text changes from run to run."""
    if alert.topic != "surprise":
        return said if alert.state == "running" else alert.state
    # The same surprise in a later run differs only in the run that it offers to undo.
    return sha256(re.sub(r"gateway undo \d+", "", ascii(alert.details)).encode()).hexdigest()


def _conditions(gateway: "Gateway") -> Iterator[Alert]:
    for source in gateway.store.sources.all():
        if source.kind == "harvest":
            yield from _of_source(gateway, source)
    yield from fixity_alert(gateway)
    if last := last_verification(gateway):
        if last.damaged > last.damaged_files:
            details = (f"{last}.", "Run `gateway verify` to list the damage.")
            yield Alert("verification", "", "damaged", "Verification found damage", details)
        else:
            yield Alert("verification", "", _WELL, "Verification finds no more damage")


def _of_source(gateway: "Gateway", source: Source) -> Iterator[Alert]:
    name = source.name
    latest = gateway.store.runs.latest(source=name, kind="harvest", limit=RUNS_SHOWN)
    runs = [as_it_stands(gateway, run) for run in latest]
    if surprised := next((run for run in runs if run.details.get("surprises")), None):
        surprises = tuple(surprised.details["surprises"])
        yield Alert("surprise", name, "surprised", f"{name} sent something unexpected", surprises)

    # A run that is under way, or was asked to wait, says nothing new about the partner.
    last = next((run for run in runs if run.status not in ("running", "deferred")), None)
    due, held = next_run(source), HarvestState.of(source).held
    if last and last.status in ("failed", "partial"):
        state = "failed" if last.status == "failed" else "incomplete"
        said = (last.details.get("error"), last.details.get("advice"))
        details = (*filter(None, said), f"See `gateway runs {last.id}`.")
        summary = f"The harvest of {name} {'failed' if state == 'failed' else 'is incomplete'}"
        yield Alert("source", name, state, summary, details)
    elif held:
        advice = f"To apply them: `gateway harvest {name} --confirm-deletions`."
        yield Alert("source", name, "held", f"{held:,} deletions from {name} are held", (advice,))
    elif runs and runs[0].status == "running":
        # It is no longer overdue, and has not recovered yet: the state stays as it was said.
        yield Alert("source", name, "running", "")
    elif due and due < time.time() - LATE_AFTER:
        advice = f"It was due at {iso_time(due)}. Is `gateway serve` or `gateway worker` running?"
        yield Alert("source", name, "overdue", f"The harvest of {name} is overdue", (advice,))
    else:
        yield Alert("source", name, _WELL, f"{name} has recovered")
