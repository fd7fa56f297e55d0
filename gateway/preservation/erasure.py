"""Carrying an erasure into manifests, events, replicas and the bytes that were set aside."""

import secrets
from collections.abc import Callable, Iterable
from functools import partial

from msgspec.structs import replace

from gateway.assets.errors import AssetError
from gateway.catalogue.base import Catalogue
from gateway.preservation.events import events_of, note
from gateway.preservation.places import Place, places
from gateway.preservation.provenance import attest, misfit
from gateway.preservation.sidecars import LAST_ERASURE, replace_sidecars
from gateway.preservation.signing import OUTDATED

_COPIES = "erased copies"


def forget_provenance(catalogue: Catalogue, record_id: str, digests: Iterable[str]) -> None:
    """In the erasure's transaction, once the record no longer has these assets."""
    store = catalogue.store
    stored = store.records.get(record_id)
    left = stored if stored and stored.editions_json else None
    signed = store.signed_manifests.of(record_id)
    void = [each.name for each in signed if not left or misfit(catalogue, left, each)]
    store.signed_manifests.remove(record_id, void)
    events, held = events_of(catalogue, record_id), store.files.digests(record_id)
    store.events.forget(record_id)
    if left:
        # One that is left with no assets would seem to be of the whole edition, and be public.
        kept = (each for each in events if not each.assets or held.intersection(each.assets))
        cleared = (replace(e, assets=tuple(filter(held.__contains__, e.assets))) for e in kept)
        store.events.put(record_id, cleared)
        note(catalogue, record_id, "deletion", text="Files were erased, with their manifests.")
        attest(catalogue, record_id)
    else:
        store.fixity_checks.forget(record_id)
    for digest in digests:
        store.documents.put(_COPIES, digest, "")
        if not store.files.in_use([digest]):
            store.fixity_checks.forget(digest)
    store.documents.put(OUTDATED, record_id, "")
    store.documents.put(LAST_ERASURE, "", secrets.token_hex(8))


def remove_erased_copies(catalogue: Catalogue) -> list[str]:
    """Gives a warning for each place that cannot be reached. What is due there stays due."""
    store, failures = catalogue.store, dict[str, str]()

    def remove_asset(digest: str, place: Place) -> None:
        with store.transaction():  # A deposit makes sure of its bytes under this lock.
            if not store.files.in_use([digest]):
                place.remove(digest)

    def rewrite(record_id: str, place: Place) -> None:
        replace_sidecars(catalogue, place, record_id)

    def everywhere(step: Callable[[Place], None]) -> None:
        for place in (each for each in places(catalogue) if each.name not in failures):
            try:
                place.check_mounted()
                step(place)
            except (AssetError, OSError) as error:
                failures[place.name] = str(error).rstrip(".")

    for kind, step in ((_COPIES, remove_asset), (OUTDATED, rewrite)):
        for subject in store.documents.all(kind):
            everywhere(partial(step, subject))
            if not failures:
                store.documents.remove(kind, subject)
    return [
        f"Erased files may still lie in {name}: {cause}. The worker removes them once it can."
        for name, cause in failures.items()
    ]
