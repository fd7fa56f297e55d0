"""`StoreError`."""

from schemas import GatewayError


class StoreError(GatewayError):
    """The database cannot be reached, opened or written."""
