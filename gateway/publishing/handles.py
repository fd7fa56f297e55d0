"""The batch file from which a Handle server learns where the library's records are."""

from collections.abc import Iterator

from gateway.catalogue.arks import Arks
from gateway.catalogue.base import Catalogue
from gateway.model.audience import Visibility
from gateway.store.stored import StoredRecord
from schemas import AttributeSchema, GatewayError

_TTL_AND_PERMISSIONS = "86400 1110"


def handle_batch(catalogue: Catalogue, *, modify: bool = False) -> Iterator[str]:
    """One operation for each Handle. With `modify` they exist, and only their URL is set."""
    prefix, base = catalogue.settings.handle_prefix, catalogue.settings.base_url.rstrip("/")
    if not (prefix and base):
        raise GatewayError("Set handle_prefix and base_url in gateway.toml first.")
    return _operations(catalogue, prefix, base, modify)


def _operations(catalogue: Catalogue, prefix: str, base: str, modify: bool) -> Iterator[str]:
    admin = f"100 HS_ADMIN {_TTL_AND_PERMISSIONS} ADMIN 200:111111111111:0.NA/{prefix}\n"
    partners, attributes, written = Arks(catalogue).partners, catalogue.attributes, set[str]()
    for rows in catalogue.store.records.batches(original=False):
        for row in rows:
            if row.deleted or row.visibility >= Visibility.HIDDEN or row.source in partners:
                continue
            for handle in _handles(row, prefix, attributes) or [f"{prefix}/{row.id}"]:
                if handle.lower() not in written:
                    written.add(handle.lower())
                    start = f"MODIFY {handle}\n" if modify else f"CREATE {handle}\n{admin}"
                    yield f"{start}1 URL {_TTL_AND_PERMISSIONS} UTF8 {base}/record/{row.id}\n\n"


def _handles(row: StoredRecord, prefix: str, attributes: AttributeSchema) -> list[str]:
    """Those under our prefix that came with the record. A line break would add an operation."""
    values = attributes.values(row.record, "identifier")
    handles = (each.normal or "" for each in values if each.scheme == "Handle")
    ours = (each for each in handles if each.lower().startswith(f"{prefix.lower()}/"))
    return [each for each in ours if each.isprintable() and " " not in each]
