"""Detecting our own records when they come back from a partner that harvests us."""

import re
from collections import deque
from collections.abc import Sequence
from html import unescape
from typing import TYPE_CHECKING

from gateway.catalogue.identifiers import oai_prefix
from gateway.store.stored import public_id
from schemas import Header, Item

if TYPE_CHECKING:
    from gateway.application import Gateway


_BASE_URL = re.compile(r"baseURL[^<>]*>\s*([^<\s]+)")
# With one more for each process, more than the pipeline ever holds between here and the store.
_PAGES_UNDERWAY = 24


class Echoes:
    """Sifts one source's pages."""

    def __init__(self, gateway: "Gateway", source: str, heard: bool) -> None:
        self.heard = heard
        """Whether the partner has ever sent one of our records back."""
        self._records = gateway.store.records
        self._source = source
        self._our_id = re.compile(rf">\s*{re.escape(oai_prefix(gateway))}([0-9a-f]+)\s*<")
        base = gateway.settings.base_url
        self._our_url = f"{base.rstrip('/')}/oai" if base else None
        self._underway: deque[set[str]] = deque(maxlen=_PAGES_UNDERWAY + gateway.settings.processes)

    def without(self, items: Sequence[Item]) -> Sequence[Item]:
        """`items` less those that began here."""
        ours = self._ours([i.header for i in items if i.header and i.header.provenance])
        self.heard = self.heard or bool(ours)
        if self.heard:
            ours |= self._unknown([i.header for i in items if i.header and i.header.deleted])
            items = [i for i in items if not i.header or i.header.identifier not in ours]
        self._underway.append({i.header.identifier for i in items if i.header and i.original})
        return items

    def _unknown(self, tombstones: list[Header]) -> set[str]:
        """Tombstones of records that we never took. They carry no provenance, and if each side
        kept the other's under a new identifier, they would multiply for ever."""
        ids = {public_id(self._source, h.identifier): h.identifier for h in tombstones}
        known = self._records.many(ids, original=False)
        return {name for id_, name in ids.items() if id_ not in known}.difference(*self._underway)

    def _ours(self, headers: list[Header]) -> set[str]:
        # Two gateways may share a repository identifier by default, so the record must exist here.
        named = {h.identifier: self._our_id.findall(h.provenance or "") for h in headers}
        here = self._records.many((i for ids in named.values() for i in ids), original=False)
        return {
            header.identifier
            for header in headers
            if any(record_id in here for record_id in named[header.identifier])
            or self._names_our_url(header.provenance or "")
        }

    def _names_our_url(self, provenance: str) -> bool:
        urls = (unescape(url).rstrip("/") for url in _BASE_URL.findall(provenance))
        return self._our_url is not None and self._our_url in urls
