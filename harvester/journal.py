"""What the parts of one harvest share: its state, what it has met, and how it asks."""

from array import array
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

from lxml import etree

from harvester import date_ranges
from harvester.client import Client, Identity
from harvester.errors import FAULTS, HarvestError, ProtocolError, TooLarge, turns_us_away
from harvester.list_progress import rewound
from harvester.memory import Memory
from harvester.response import Response
from harvester.state import State, Window

EMPTY = "noRecordsMatch"
SETBACKS = (*FAULTS, TooLarge)
"""The failures that another way of asking may get round."""

_MOST_DOUBTS = 10


class Ledger:
    """The hashes of the identifiers that one list and its fallbacks have given.

    They take eight bytes each until a fallback needs to look them up.
    """

    def __init__(self) -> None:
        self.late: set[int] = set()
        """Records that changed during the harvest, and so may be extra to the announced size."""
        self._log = array("q")
        self._keys: set[int] | None = None

    def add(self, keys: Iterable[int]) -> None:
        if self._keys is None:
            self._log.extend(keys)
        else:
            self._keys.update(keys)

    def unknown(self, keys: set[int]) -> set[int]:
        return keys.difference(self._log if self._keys is None else self._keys)

    @property
    def keys(self) -> set[int]:
        if self._keys is None:
            self._keys, self._log = set(self._log), array("q")
        return self._keys

    def __len__(self) -> int:
        return len(self.keys)


class Journal:
    def __init__(self, client: Client, prefix: str, state: State, memory: Memory) -> None:
        self.client = client
        self.prefix = prefix
        self.state = state
        self.memory = memory
        self.ledger = Ledger()
        self.ledger_is_whole = state.token is None and state.climb is None
        """False where an earlier run read a part of the current list."""
        self.warnings: dict[str, None] = {}
        self.last_good = {"verb": "Identify"}
        """A request that is known to work while the server is up."""

    @property
    def window(self) -> Window:
        return self.state.windows[0]

    @property
    def seconds(self) -> bool:
        return not self.state.days and self.identity.seconds

    @cached_property
    def identity(self) -> Identity:
        try:
            with self.client.briefly():
                return self.client.identify()
        except FAULTS as error:
            self.warn(f"{error.problem} Dates are sent as days, which every repository takes.")
            return Identity()

    @cached_property
    def sets(self) -> dict[str, str]:
        with self.client.briefly():
            return self.client.sets()

    def arguments(self, window: Window, token: str | None = None) -> dict[str, str]:
        verb = "ListIdentifiers" if window.headers_only else "ListRecords"
        if token and not self.memory.token_needs:
            return {"verb": verb, "resumptionToken": token}
        arguments = {"verb": verb, "metadataPrefix": window.prefix or self.prefix}
        if window.set:
            arguments["set"] = window.set
        if window.start or window.end:
            arguments |= date_ranges.bounds(window, self.seconds, self.state.wide and window.split)
        if token:
            needs = ("verb", *self.memory.token_needs)
            return {k: v for k, v in arguments.items() if k in needs} | {"resumptionToken": token}
        return arguments

    def ask_briefly(self, arguments: dict[str, str]) -> Response:
        with self.client.briefly():
            return self.client.request(**arguments)

    def peek(self, window: Window) -> Response | None:
        """A list's first page, which may be empty; None if it fails."""
        try:
            return self.ask_briefly(self.arguments(window))
        except SETBACKS as error:
            if turns_us_away(error):
                raise
            if isinstance(error, ProtocolError) and error.code == EMPTY:
                return Response(etree.Element("empty"), error.date)
            return None

    def stop_if_down(self, error: HarvestError) -> None:
        """Raise `error` if it is no fault of one request, but of the server as a whole."""
        if turns_us_away(error):
            raise error
        try:
            self.ask_briefly(self.last_good)
        except ProtocolError:
            return
        except SETBACKS:
            raise error from None

    def update(self, **fields: Any) -> None:
        self.state = replace(self.state, **fields)

    def learn(self, **fields: Any) -> None:
        self.memory = replace(self.memory, **fields)

    def instead(self, *windows: Window) -> None:
        """Put these lists, or none, in the place of the current one."""
        self.state = rewound(self.state, (*windows, *self.state.windows[1:]))

    def warn(self, warning: str) -> None:
        self.warnings[warning] = None

    def doubt(self, problem: str, spec: str | None = None) -> None:
        problem = f"Set {spec!r}: {problem}" if spec else problem
        if problem not in self.state.doubts:
            self.update(doubts=(*self.state.doubts[: _MOST_DOUBTS - 1], problem))
