"""The exceptions that the harvester raises."""

from datetime import datetime

from schemas import GatewayError

ERROR_CODES = (
    *("badArgument", "badResumptionToken", "badVerb", "cannotDisseminateFormat"),
    *("idDoesNotExist", "noMetadataFormats", "noRecordsMatch", "noSetHierarchy"),
)


class HarvestError(GatewayError):
    """What happened, and apart from it what to do next."""

    def __init__(self, problem: str, advice: str = "") -> None:
        super().__init__(f"{problem} {advice}".strip())
        self.problem = problem
        self.advice = advice


class Unreachable(HarvestError):
    """No whole answer came: the connection failed, stalled or broke."""


class BadResponse(HarvestError):
    """An answer came, but not a whole OAI-PMH response."""

    def __init__(self, problem: str, advice: str = "", status: int = 200) -> None:
        super().__init__(problem, advice)
        self.status = status


class ProtocolError(HarvestError):
    """The repository answered with an OAI-PMH error, such as ``badArgument``."""

    def __init__(self, problem: str, advice: str, code: str, date: str | None) -> None:
        super().__init__(problem, advice)
        self.code = code
        self.date = date

    @property
    def refuses_token(self) -> bool:
        """Whether this, in answer to a resumption token, says that the token is no good."""
        return self.code in ("badResumptionToken", "badArgument")


class TooLarge(HarvestError):
    """The answer is over the limit on a response's size. A narrower question may do."""


class Deferred(HarvestError):
    """The server asked to be left alone for longer than is worth waiting."""

    def __init__(self, url: str, not_before: datetime) -> None:
        super().__init__(
            f"{url} asked us to wait until {not_before:%Y-%m-%dT%H:%M:%SZ}.",
            "Harvest again after that; it will go on where it stopped.",
        )
        self.not_before = not_before


class Stopped(HarvestError):
    """The caller asked the harvest to stop."""

    def __init__(self) -> None:
        super().__init__("The harvest was interrupted.", "Harvest again to go on where it stopped.")


FAULTS = (ProtocolError, BadResponse, Unreachable)
"""The failures of one request, after which another may still be made."""


def code_of(error: HarvestError | None) -> str | None:
    return error.code if isinstance(error, ProtocolError) else None


def turns_us_away(error: HarvestError) -> bool:
    """Whether the server does not want our requests, so that asking another way would be rude."""
    return isinstance(error, BadResponse) and error.status in (401, 403, 407, 429)
