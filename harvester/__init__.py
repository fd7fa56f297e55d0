"""An OAI-PMH 2.0 harvester that works around server faults and reports incomplete harvests."""

from harvester.addresses import base_url
from harvester.client import Client, Format, Identity
from harvester.conformance import Survey, protocol_faults, survey
from harvester.errors import (
    BadResponse,
    Deferred,
    HarvestError,
    ProtocolError,
    Stopped,
    Unreachable,
)
from harvester.harvest import Harvest
from harvester.memory import Memory
from harvester.missing_records import recheck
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
    "Memory",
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
