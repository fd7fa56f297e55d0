"""Errors from keeping and reading assets."""

from schemas import GatewayError


class AssetError(GatewayError):
    """The storage failed, or lacks bytes that it should have."""


class ChecksumError(GatewayError):
    """A file is not what its checksum or size declares. It was not kept."""
