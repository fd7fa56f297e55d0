"""An OAI-PMH client that gets all it can from a misbehaving server, and says when it could not."""

from harvester.absence import recheck
from harvester.addresses import base_url
from harvester.checks import Survey, protocol_faults, survey
from harvester.client import Client, Format, Identity
from harvester.errors import (
    BadResponse,
    Deferred,
    HarvestError,
    ProtocolError,
    Stopped,
    Unreachable,
)
from harvester.harvest import Harvest
from harvester.options import Access, Limits
from harvester.state import Page, State, Verdict

__all__ = [
    "Access",
    "BadResponse",
    "Client",
    "Deferred",
    "Format",
    "Harvest",
    "HarvestError",
    "Identity",
    "Limits",
    "Page",
    "ProtocolError",
    "State",
    "Stopped",
    "Survey",
    "Unreachable",
    "Verdict",
    "base_url",
    "protocol_faults",
    "recheck",
    "survey",
]
