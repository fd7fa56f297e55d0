"""The OAI-PMH error conditions, as exceptions."""

from typing import Literal

Code = Literal[
    "badArgument",
    "badResumptionToken",
    "badVerb",
    "cannotDisseminateFormat",
    "idDoesNotExist",
    "noMetadataFormats",
    "noRecordsMatch",
    "noSetHierarchy",
]


class ProtocolError(Exception):
    """Becomes an ``error`` element."""

    def __init__(self, code: Code, message: str) -> None:
        super().__init__(message)
        self.code = code


def shown(text: str) -> str:
    """A harvester's own words, quoted and short enough for a message."""
    return repr(text if len(text) <= 100 else text[:100] + "…")
