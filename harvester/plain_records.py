"""Cutting plain ``oai_dc`` records out of a page, so that the XML parser need not build them.

That is the commonest record of all, and its tree takes twice as long as the rest of reading it.
Only what the pattern proves well-formed is cut. All else stays in the page for the parser, with
one stand-in for each run of cut records, which shows what the run's place means: its namespaces,
and whether it is in the list at all.

This saves 6% of the CPU time of `gateway harvest` (docs/performance.md, "Short cuts").
"""

import re
import secrets
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from schemas import Header, Item, Original
from schemas.envelope import legal_datestamp, legal_set_spec
from schemas.plain_xml import has_other_references, plain_text

MARK = f"run-{secrets.token_hex(8)}"
"""The attribute that numbers a stand-in."""

_RECORD = re.compile(
    rb"<record>\s*+<header>\s*+<identifier>([!-%'-;=-~]++)</identifier>\s*+"
    rb"<datestamp>([^<&]{1,40}+)</datestamp>((?:\s*+<setSpec>[^<&]{0,200}+</setSpec>){0,20})\s*+"
    rb"</header>\s*+<metadata>\s*+(<oai_dc:dc\s[^<>]*+>)"
    rb'((?:\s*+<dc:([a-zA-Z]{1,40}+)(?:>| xml:lang="[\w-]*+">)[^<>]++</dc:\6>)+\s*+</oai_dc:dc>)'
    rb"\s*+</metadata>\s*+</record>\s*+"
)
_SET_SPEC = re.compile("<setSpec>([^<]*)")
_SAMPLE = b"<dc:title>-</dc:title></oai_dc:dc>"
_STAND_IN = (
    b'<record %b="%d"><header><identifier>-</identifier></header><metadata>%b%b</metadata></record>'
)

Run = list[tuple[bytes, ...]]
"""What the pattern found in each of some neighbouring records that have the same start tag."""


class CutPage(NamedTuple):
    rest: bytes
    runs: dict[str, Run]
    """By the numbers of their stand-ins."""


def cut_plain_records(data: bytes) -> CutPage | None:
    """None if a UTF-8 page has no such records, or is not fit to be read this way."""
    rest: list[bytes] = []
    runs: dict[str, Run] = {}
    run: Run = []
    reached, start_tag = 0, b""
    for match in _RECORD.finditer(data):
        found = match.groups()
        if has_other_references(found[4]):
            continue
        if match.start() != reached or found[3] != start_tag:
            start_tag = found[3]
            stand_in = _STAND_IN % (MARK.encode(), len(runs), start_tag, _SAMPLE)
            rest += (data[reached : match.start()], stand_in)
            run = runs[str(len(runs))] = []
        run.append(found)
        reached = match.end()
    if not runs or b"<!DOCTYPE" in rest[0] or plain_text(data) is None:
        return None
    return CutPage(b"".join([*rest, data[reached:]]), runs)


def items_of(run: Run, stand_in: Item) -> Iterator[Item]:
    """The run's items, given that of its stand-in."""
    original, position, header, repairs, _ = stand_in
    assert original and header
    start_tag, origin = original.data.removesuffix(_SAMPLE), header[4:]
    for identifier, datestamp, sets, _, content, _ in run:
        heading = Header(identifier.decode(), _date(datestamp), _sets(sets), False, *origin)
        own = Original("xml", start_tag + content, None)
        yield Item(own, position, heading, repairs, None)


@lru_cache(maxsize=256)
def _date(text: bytes) -> str | None:
    return legal_datestamp(text.decode())


@lru_cache(maxsize=1024)
def _sets(elements: bytes) -> tuple[str, ...]:
    specs = map(legal_set_spec, _SET_SPEC.findall(elements.decode()))
    return tuple(dict.fromkeys(filter(None, specs)))
