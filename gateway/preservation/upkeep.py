"""Following the store: signing what changed, filling the replicas, and fetching time stamps."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress

from msgspec import DecodeError
from msgspec.structs import replace

from gateway.assets.errors import AssetError
from gateway.catalogue.base import Catalogue
from gateway.preservation.erasure import remove_erased_copies
from gateway.preservation.keys import SigningError, public_keys
from gateway.preservation.manifests import fault_of
from gateway.preservation.places import MISSING, PRIMARY, Place, StoppedError, places
from gateway.preservation.provenance import attest
from gateway.preservation.sidecars import write_sidecars
from gateway.preservation.timestamps import timestamp
from gateway.store.leases import ClaimError
from gateway.store.preservation import SIGNATURES, Check

log = logging.getLogger(__name__)

_REACHED = "safeguarded"
"""For each place, the change number up to which it has every record's files."""


def safeguard(catalogue: Catalogue, record_id: str) -> None:
    """Copy a record's new files and provenance to every place. What fails is left to `follow`."""
    for place in places(catalogue):
        try:
            _fill(catalogue, place, record_id)
        except (AssetError, OSError) as error:
            log.warning("The copies in %s are left for later. %s", place.name, error)


def follow(catalogue: Catalogue, should_stop: Callable[[], bool] = bool) -> None:
    """Catch up with every change to records with files. One place's failure holds up no other."""
    store = catalogue.store
    problems = remove_erased_copies(catalogue)
    for place in places(catalogue):
        after = int(store.documents.get(_REACHED, place.name) or 0)
        if not store.files.records(after, limit=1):
            continue
        try:
            with suppress(ClaimError, StoppedError), store.claims.hold(f"{_REACHED} {place.name}"):
                while rows := store.files.records(after, limit=50):
                    for row in rows:
                        with suppress(DecodeError):  # A damaged row is the audit's to report.
                            attest(catalogue, row.id)
                            _fill(catalogue, place, row.id, should_stop)
                    after = rows[-1].change
                    store.documents.put(_REACHED, place.name, str(after))
        except (AssetError, OSError) as error:
            problems.append(f"Files cannot be copied to {place.name}: {error}")
    if problems:
        raise AssetError(" ".join(problems))


def copy_to(catalogue: Catalogue, place: Place, digest: str) -> bool:
    """From the first other place whose copy is sound, if there is one."""
    others = (each for each in places(catalogue) if each.name != place.name)
    return any(place.copy_from(each, digest) for each in others)


def stamp_manifests(catalogue: Catalogue, should_stop: Callable[[], bool] = bool) -> int:
    """Fetch the time stamps that are due, and return how many."""
    url, store, stamped, after = catalogue.settings.timestamp_url, catalogue.store, 0, ""
    while url and (ids := store.signed_manifests.unstamped(after)):
        after, keys = ids[-1], public_keys(catalogue)
        for record_id in ids:
            for signed in store.signed_manifests.of(record_id):
                if should_stop():
                    return stamped
                if signed.timestamp or fault_of(signed, record_id, keys):
                    continue
                try:
                    reply = timestamp(url, signed.manifest)
                except SigningError as error:
                    raise SigningError(f"{error} The manifests are stamped later.") from None
                with store.transaction():
                    if signed in store.signed_manifests.of(record_id):  # Not erased meanwhile.
                        store.signed_manifests.put(record_id, replace(signed, timestamp=reply))
                        stamped += 1
            safeguard(catalogue, record_id)
    return stamped


def _fill(
    catalogue: Catalogue, place: Place, record_id: str, should_stop: Callable[[], bool] = bool
) -> None:
    if should_stop():
        raise StoppedError
    place.check_mounted()
    checks = catalogue.store.fixity_checks
    due = [
        checks.get(place.name, each) for each in sorted(catalogue.store.files.digests(record_id))
    ]
    due = [each for each in due if not each.checked]
    checks.add([*due, Check(SIGNATURES, record_id)])
    for check in due if place.name != PRIMARY else ():
        # It may be there already. What has no sound copy anywhere is for the audit to report.
        fault = place.fault_of(check.subject, should_stop)
        if fault == MISSING and copy_to(catalogue, place, check.subject):
            fault = place.fault_of(check.subject, should_stop)
        if not fault:
            checks.update([Check(place.name, check.subject, int(time.time()))])
    write_sidecars(catalogue, place, record_id)
