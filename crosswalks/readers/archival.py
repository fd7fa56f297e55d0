"""Telling the gateway's own archival packages, which must not be read as ordinary files."""

from collections.abc import Iterable

from crosswalks.readers.base import ReadError

RECORD_FILE = "gateway-record.json"
LIBRARY_FILE = "gateway-library.json"


def refuse_archival(paths: Iterable[str], name: str) -> None:
    """They hold hidden records and private fields, which an ordinary import would publish."""
    if any(path.rpartition("/")[2] in (RECORD_FILE, LIBRARY_FILE) for path in paths):
        raise ReadError(
            f"{name} holds archival packages of a gateway, which may have closed records. Only an "
            "administrator can restore them: give `gateway import` their folder, zip or plain tar, "
            "with no --source or other option for reading."
        )
