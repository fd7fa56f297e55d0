"""Errors about accounts and rights."""

from schemas import GatewayError


class AccessError(GatewayError):
    """An account, group, token or right does not exist, or cannot be made as asked."""


class DeniedError(GatewayError):
    """Whoever asks does not have the right."""


class SignInError(GatewayError):
    """Somebody is not let in."""


class ThrottledError(SignInError):
    """Too many wrong passwords were tried."""

    def __init__(self, seconds: int) -> None:
        super().__init__(f"Too many wrong passwords. Try again in {-(-seconds // 60)} min.")
        self.seconds = seconds


class UnavailableError(SignInError):
    """The directory or the CAS server gave no usable answer. The message is for the log."""
