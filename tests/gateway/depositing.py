"""Records with files, for tests."""

from gateway.catalogue.editions import files_of
from gateway.records.deposits import deposit
from gateway.records.new_files import NewFile
from tests.gateway.stocking import item, stock

PDF = b"%PDF-1.4\n1 0 obj<</Type/Catalog>>endobj\ntrailer<</Root 1 0 R>>\n%%EOF\n"
PNG = bytes.fromhex(
    "89504e470d0a1a0a0000000d49484452000000010000000108000000003a7e9b55"
    "0000000a49444154789c636000000002000148afa4710000000049454e44ae426082"
)
FAR = 4_000_000_000


def new_record(gateway, identifier="1", **options):
    [record_id] = stock(gateway, item(identifier, title="Atlas of the coast"), **options)
    return record_id


def add(gateway, record_id, path, content=PDF, *, state="published", **details):
    return deposit(gateway, record_id, [NewFile(path, content, **details)], state=state)


def holdings(gateway, record_id):
    """Each edition's number, state and paths."""
    stored = gateway.store.records.get(record_id)
    return [
        (each.number, each.state, [file.path for file in files_of(gateway, stored, each)])
        for each in stored.editions
    ]
