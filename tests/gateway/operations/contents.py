"""What a store holds, in forms that can be compared."""

from hashlib import sha256

from gateway.store.copying import reading


def rows(gateway):
    return [row for batch in gateway.store.records.batches() for row in batch]


def histories(gateway):
    return {row.id: gateway.store.records.history(row.id) for row in rows(gateway)}


def tables(gateway, *left_out):
    """A fingerprint of each table. Commands add to the audit log, and readers move the clock."""
    with reading(gateway.store.database) as reader:
        names = reader.counts().keys() - {"state", "audit_log", *left_out}
        return {name: reader.fingerprint(name) for name in names}


def hashes(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): sha256(path.read_bytes()).hexdigest() for path in files}


def sql(gateway, statement, *parameters):
    gateway.store.database.execute_many(statement, [parameters])
