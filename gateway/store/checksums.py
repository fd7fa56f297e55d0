"""CRC-32 checksums of what is stored of a record besides its original."""

from typing import NamedTuple, Self
from zlib import crc32

from gateway.store.stored import StoredRecord


class Checksums(NamedTuple):
    content: int
    """Of the values, the correction and the provenance."""
    oai_dc: int
    """Apart, since earlier versions do without it."""

    @classmethod
    def of(cls, row: StoredRecord) -> Self:
        rest = (row.correction_json + row.origin_json).encode()
        return cls(crc32(rest, crc32(row.values_json)), crc32(row.oai_dc))
