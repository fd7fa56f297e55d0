"""The periodic tasks of `gateway serve` and `gateway worker`."""

import threading
import time

from gateway.access.restrictions import announce
from gateway.application import Gateway
from gateway.catalogue.collections import Collections
from gateway.catalogue.manifests import update_manifests
from gateway.harvesting.harvests import keep_schedules
from gateway.harvesting.thumbnails import copy_thumbnails
from gateway.ingest.uploads import clear_uploads
from gateway.jobs.runner import keep_working
from gateway.operations.alerts import send_alerts
from gateway.operations.fixity import audit_if_due
from gateway.operations.schedule import verify_if_due
from gateway.preservation import upkeep
from gateway.records.ark_changes import announce_arks
from gateway.records.asset_removal import collect_orphans
from gateway.records.erasure import purge_index
from gateway.records.file_access import announce_embargoes
from gateway.records.format_sets import fill_format_sets
from gateway.records.full_text import follow_files, recover_text
from gateway.records.privacy import review
from gateway.records.public_graph import update_graph
from gateway.records.sync import catch_up
from gateway.server.worker import PeriodicTask

_JOBS_KEPT_SECONDS = 90 * 24 * 3600


def _update_index(gateway: Gateway, stop: threading.Event) -> None:
    """Keep this machine's search index in step with what others write to the store."""
    # A long import on this machine does its own indexing, and is not to be hurried into commits.
    if not gateway.index.is_busy():
        gateway.index.catch_up(stop)


def _purge_index(gateway: Gateway, _stop: threading.Event) -> None:
    """Rid this machine's index of records that were erased on another."""
    purge_index(gateway)


def _announce_restrictions(gateway: Gateway, stop: threading.Event) -> None:
    """Finish moving datestamps after a large collection was restricted or released."""
    announce(gateway, stop.is_set)


def _follow_files(gateway: Gateway, _stop: threading.Event) -> None:
    """Move the datestamps of records whose embargo has ended, and keep manifests up to date."""
    announce_embargoes(gateway)
    update_manifests(gateway)


def _derive(gateway: Gateway, stop: threading.Event) -> None:
    """Read the text of files that were deposited, imported or restored."""
    follow_files(gateway, stop.is_set)


def _recover_text(gateway: Gateway, stop: threading.Event) -> None:
    """Index the text that was missed while asset storage was out of reach."""
    recover_text(gateway, stop.is_set)


def _collect_orphans(gateway: Gateway, stop: threading.Event) -> None:
    """Remove the bytes that failed deposits left behind."""
    collect_orphans(gateway, should_stop=stop.is_set)


def _safeguard(gateway: Gateway, stop: threading.Event) -> None:
    """Sign what changed, and copy new files to the replicas."""
    upkeep.follow(gateway, stop.is_set)


def _stamp(gateway: Gateway, stop: threading.Event) -> None:
    upkeep.stamp_manifests(gateway, stop.is_set)


def _announce_arks(gateway: Gateway, stop: threading.Event) -> None:
    """Move datestamps after ``ark_naan`` was changed."""
    announce_arks(gateway, stop.is_set)


def _review_privacy(gateway: Gateway, stop: threading.Event) -> None:
    """Bring records into line with the private fields, after an upgrade or a change of the list."""
    review(gateway, stop.is_set)


def _update_query_sets(gateway: Gateway, _stop: threading.Event) -> None:
    """Keep query sets right after a change of synonyms, or an import that was killed."""
    if any(each.query for each in Collections(gateway.store).all()):
        catch_up(gateway)


def _fill_format_sets(gateway: Gateway, stop: threading.Event) -> None:
    fill_format_sets(gateway, stop.is_set)


def _alert(gateway: Gateway, _stop: threading.Event) -> None:
    send_alerts(gateway)


def _clear(gateway: Gateway, _stop: threading.Event) -> None:
    """Remove uploads that nobody used, and jobs that ended long ago."""
    clear_uploads(gateway)
    gateway.store.jobs.forget(int(time.time()) - _JOBS_KEPT_SECONDS)


INDEXING = PeriodicTask("indexing", 1, _update_index, local=True)
QUERY_SETS = PeriodicTask("query sets", 10, _update_query_sets)
JOBS = PeriodicTask("jobs", 2, keep_working)

TASKS = (
    INDEXING,
    PeriodicTask("restrictions", 5, _announce_restrictions),
    PeriodicTask("embargoes", 5, _follow_files),
    PeriodicTask("derivatives", 1, _derive),
    QUERY_SETS,
    JOBS,
    PeriodicTask("schedules", 10, keep_schedules),
    PeriodicTask("thumbnails", 5, copy_thumbnails),
    PeriodicTask("verification", 60, verify_if_due),
    PeriodicTask("private fields", 5, _review_privacy),
    PeriodicTask("missed text", 30, _recover_text, local=True),
    PeriodicTask("erasures", 60, _purge_index, local=True),
    PeriodicTask("graph", 2, update_graph, local=True),
    PeriodicTask("signing and replicas", 10, _safeguard),
    PeriodicTask("time stamps", 300, _stamp),
    PeriodicTask("fixity", 60, audit_if_due),
    PeriodicTask("arks", 60, _announce_arks),
    PeriodicTask("alerts", 30, _alert),
    PeriodicTask("format sets", 900, _fill_format_sets),
    PeriodicTask("clearing", 900, _clear),
    PeriodicTask("orphans", 6 * 3600, _collect_orphans),
)
"""In the order in which their threads start: what readers wait for is first."""
