"""The files of one import or conversion, read as one stream of items."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from crosswalks import Mapping
from crosswalks.files import Source, read_packages, source_size
from crosswalks.packages.model import Package, item_of
from crosswalks.readers import Reading
from gateway.model.counts import Counts
from schemas import Item

Progress = Callable[[Counts, float | None], None]
"""Takes the counts so far and, where it is known, the share of the input that has been read."""

_MOST_NOTES = 200


@dataclass
class Inputs:
    """Files, folders or streams. One that cannot be read is noted, and the rest are read."""

    files: Sequence[Source]
    format: str | None = None
    encoding: str | None = None
    name: str | None = None
    """What to call the input, if not by its path, as with an upload."""
    errors: list[str] = field(default_factory=list, init=False)
    notes: list[str] = field(default_factory=list, init=False)
    """What the readers wanted the user to know, such as a guessed encoding."""
    _read: int = field(default=0, init=False)
    _size: int = field(default=0, init=False)

    @property
    def names(self) -> list[str]:
        named = (
            getattr(file, "name", "a stream") if hasattr(file, "read") else file
            for file in self.files
        )
        return [self.name] if self.name else [_printable(str(name)) for name in named]

    @property
    def share_read(self) -> float | None:
        return min(self._read / self._size, 1) if self._size else None

    def items(self, mapping: Mapping | None) -> Iterator[Item]:
        """Every item, in order. A format or encoding that does not exist is refused at once."""
        return map(item_of, self.packages(mapping, with_files=False))

    def packages(self, mapping: Mapping | None, *, with_files: bool) -> Iterator[Item | Package]:
        """The same, but an item that has files comes with them."""
        sizes = [source_size(file) for file in self.files]
        self._size = 0 if None in sizes else sum(filter(None, sizes))
        streams = [
            read_packages(
                file,
                self.format,
                Reading("", self.encoding, self._note, mapping.record_path if mapping else None),
                self.name,
                with_files=with_files,
                on_error=lambda error: self.errors.append(str(error)),
                progress=self._advance,
            )
            for file in self.files
        ]
        return (item for stream in streams for item in stream)

    def all_missing(self) -> bool:
        """Whether only names were given, and none exists. If so, `errors` says it of each."""
        paths = [f for f in self.files if isinstance(f, str | os.PathLike) and f != "-"]
        if not paths or len(paths) < len(self.files) or any(map(os.path.lexists, paths)):
            return False
        return not any(self.items(None))

    def verdict(self, counts: Counts) -> str:
        """``complete``, ``partial`` or ``failed``."""
        if not self.errors and not counts.quarantined:
            return "complete"
        return "partial" if counts.seen > counts.quarantined else "failed"

    def _note(self, message: str) -> None:
        if len(self.notes) < _MOST_NOTES and message not in self.notes:
            self.notes.append(message)

    def _advance(self, length: int) -> None:
        self._read += length


def _printable(path: str) -> str:
    """File names need not be valid Unicode, but the store's text must be."""
    return path.encode(errors="replace").decode()
