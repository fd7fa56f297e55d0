"""A record's original as the asker may have it: whole for staff, else without its private part."""

from crosswalks.writers import writer_for
from gateway.catalogue.privacy import public_original, public_record, whole_record
from gateway.store.stored import StoredRecord
from gateway.web.context import current_gateway
from gateway.web.guard import may
from schemas import Original, Record


def original_for_asker(stored: StoredRecord) -> Original | None:
    if may("edit", record=stored):
        return stored.original
    return public_original(current_gateway(), stored)


def record_for_asker(stored: StoredRecord, writer_name: str) -> Record:
    gateway = current_gateway()
    if may("edit", record=stored):
        return whole_record(gateway, stored)
    return public_record(gateway, stored, writer_for(writer_name, gateway.attributes))
