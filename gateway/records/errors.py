"""Errors from changing a record by hand."""

from gateway.store.stored import StoredRecord
from schemas import GatewayError


class EditError(GatewayError):
    """The change cannot be made as it was asked for. Nothing was changed."""


class ConflictError(EditError):
    """The record is no longer at the version that the change was meant for."""

    def __init__(self, message: str, current: StoredRecord) -> None:
        super().__init__(message)
        self.current = current


def expect_version(current: StoredRecord, version: int | None) -> None:
    """Raise unless the record is at `version`. None accepts any."""
    if version is not None and version != current.version:
        raise ConflictError(
            f"The record {current.id} is at version {current.version}, not {version}. "
            "Look at what has changed, then make your change again.",
            current,
        )
