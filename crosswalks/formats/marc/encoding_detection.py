"""Detecting the encoding of each MARC record in a file, helped by the records around it."""

import codecs
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import BinaryIO

from crosswalks.formats.marc.encodings import (
    CODE_PAGE,
    ISO5426,
    MARC8,
    UTF8,
    Verdict,
    is_utf8,
    judge,
)
from crosswalks.readers.base import Reading
from crosswalks.readers.decoding import codec_name, open_utf8, wide_encoding
from crosswalks.readers.streams import chunks_of, look_ahead
from schemas import Item
from schemas.code_pages import guess_code_page

_LIBRARY_ENCODINGS = {"marc8": MARC8, "ansel": MARC8, "iso5426": ISO5426}
_LOOK_AHEAD_BYTES = 1024 * 1024
_SAMPLE_BYTES = 64 * 1024


def split_with_encodings(
    stream: BinaryIO, reading: Reading, cut: Callable[[Iterator[bytes], str], Iterator[Item]]
) -> Iterator[Item]:
    """The items that `cut` finds in the file's bytes, with `Original.encoding` set where needed.

    Records keep their own bytes, because one file may hold several encodings. Only UTF-16 and
    UTF-32, in which the delimiters are not single bytes, are turned into UTF-8 first.
    """
    chosen = _chosen_encoding(reading.encoding)
    head, stream = look_ahead(stream, 4096)
    if chosen.startswith(("utf-16", "utf-32")) if chosen else wide_encoding(head):
        return cut(chunks_of(open_utf8(stream, reading)), reading.name)
    if head.startswith(codecs.BOM_UTF8):
        stream.read(len(codecs.BOM_UTF8))
    items = cut(chunks_of(stream), reading.name)
    if chosen:
        return (_labelled(item, chosen) for item in items)
    return _Evidence(reading).label(items)


def _chosen_encoding(name: str | None) -> str | None:
    if not name:
        return None
    chosen = _LIBRARY_ENCODINGS.get(re.sub(r"[\W_]", "", name.lower())) or codec_name(name)
    return chosen.removesuffix("-sig")


def _labelled(item: Item, encoding: str) -> Item:
    original = item.original
    return item._replace(original=original._replace(encoding=encoding)) if original else item


class _Evidence:
    """What the records of one file that are not UTF-8 have shown so far."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._votes: Counter[str] = Counter()
        self._sure: Counter[str] = Counter()
        self._sample = b""
        self._code_page: str | None = None
        self._reported: set[str] = set()

    def label(self, items: Iterable[Item]) -> Iterator[Item]:
        """Passes `items` on in order, holding back a doubtful one until more have been seen."""
        held: list[tuple[Item, Verdict | None]] = []
        size = 0
        try:
            for item in items:
                data = item.original.data if item.original else b""
                verdict = None if item.problem or is_utf8(data) else self._weigh(data)
                if not held and not verdict:
                    yield item
                    continue
                held.append((item, verdict))
                size += len(data) + 100
                if size > _LOOK_AHEAD_BYTES:
                    ready, held, size = held, [], 0
                    yield from self._release(ready)
        except Exception:
            yield from self._release(held)  # What was read before the file broke is still good.
            raise
        yield from self._release(held)

    def _weigh(self, data: bytes) -> Verdict:
        verdict = judge(data)
        self._votes[verdict.encoding] += 4 if verdict.certain else 1
        self._sure[verdict.encoding] += verdict.certain
        if verdict.encoding == CODE_PAGE and len(self._sample) < _SAMPLE_BYTES:
            self._sample += data[:_SAMPLE_BYTES] + b"\n"
            self._code_page = None
        return verdict

    def _release(self, held: list[tuple[Item, Verdict | None]]) -> Iterator[Item]:
        for item, verdict in held:
            yield _labelled(item, self._named(self._settle(verdict), item)) if verdict else item

    def _settle(self, verdict: Verdict) -> str:
        own, votes = verdict.encoding, self._votes
        usual = max((MARC8, ISO5426, CODE_PAGE), key=votes.__getitem__)
        if own in (usual, UTF8):
            return own
        if verdict.certain:
            # Among many records in a code page, a few look like a library set by chance.
            return usual if usual == CODE_PAGE and self._sure[own] < votes[usual] / 20 else own
        # In a file that is known to mix encodings, the majority proves nothing.
        return own if own == CODE_PAGE and self._sure[own] > self._sure[usual] / 50 else usual

    def _named(self, encoding: str, item: Item) -> str:
        if encoding not in (CODE_PAGE, ISO5426):
            return encoding
        if encoding == CODE_PAGE:
            encoding = self._code_page = self._code_page or guess_code_page(self._sample)
        if encoding not in self._reported:
            self._reported.add(encoding)
            self._reading.notify(
                f"{item.position} is neither UTF-8 nor MARC-8; it and others like it were read as "
                f"{encoding}, which is a guess. If letters look wrong, name the encoding with "
                "--encoding."
            )
        return encoding
