"""Asking a harvested repository again for its deletion policy, formats and the names of sets."""

import time
from typing import TYPE_CHECKING

from gateway.harvesting.harvest_state import HarvestState
from gateway.harvesting.options import Options
from gateway.harvesting.sources import partner_sets
from harvester import Client, HarvestError, Survey, survey
from schemas.envelope import legal_set_spec

if TYPE_CHECKING:
    from gateway.application import Gateway


_DAY = 86_400
_MANY_SETS = 200
_MOST_UNLISTED = 1000


class Resurvey:
    """A few sets are read daily, and when a new one is met. Many are read monthly, or weekly."""

    def __init__(self, gateway: "Gateway", name: str) -> None:
        self.sets_met: set[str] = set()
        self._known = partner_sets(gateway, name)
        self.many_sets = len(self._known) > _MANY_SETS

    def ask(
        self, client: Client, standing: HarvestState, options: Options, warnings: list[str]
    ) -> Survey | None:
        """A new survey, if one is due and can be had."""
        now = time.time()
        unnamed = self.sets_met.difference(self._known, standing.unlisted_sets)
        stale = now >= standing.surveyed + _DAY
        sets = bool(unnamed) or stale
        if self.many_sets:
            sets = now >= standing.sets_surveyed + (7 if unnamed else 30) * _DAY
        if not (sets or stale):
            return None
        try:
            with client.briefly():
                found = survey(client, sets=sets)
        except HarvestError as error:
            warnings.append(f"The names of sets were not brought up to date. {error.problem}")
            return None
        if found.sets is not None:
            unlisted = unnamed.union(standing.unlisted_sets) - set(map(legal_set_spec, found.sets))
            standing.unlisted_sets = tuple(sorted(unlisted)[:_MOST_UNLISTED])
            warnings += (
                f"The repository no longer lists the set {spec!r}."
                for spec in options.sets
                if legal_set_spec(spec) in self._known and spec not in found.sets
            )
        return found
