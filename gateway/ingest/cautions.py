"""Warnings about what a run took in: skipped records, missing titles and unread text."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from crosswalks import Crosswalk
from schemas import Item

_MOST_REASONS = 20
# Finding what is unread costs ten times as much as mapping, so only a sample is examined.
_SAMPLE_OF_A_FILE = 5
_SAMPLE_OF_A_RUN = 100
_MOST_NAMED = 6


@dataclass
class _Sample:
    records: int = 0
    read: int = 0
    unread: Counter[str] = field(default_factory=Counter)
    """Characters, by the name of the field."""


@dataclass
class Cautions:
    """Gathers them over a run. Those of several batches can be added up."""

    skipped: Counter[str] = field(default_factory=Counter)
    untitled: int = 0
    first_untitled: str = ""
    _samples: dict[str, _Sample] = field(default_factory=dict)
    _sampled: int = 0
    _unread_if_untitled: Counter[str] = field(default_factory=Counter)

    def note_skipped(self, reason: str, count: int = 1) -> None:
        known = reason in self.skipped or len(self.skipped) < _MOST_REASONS
        self.skipped[reason if known else "other reasons"] += count

    def note_untitled(self, position: str, count: int = 1) -> None:
        self.untitled += count
        self.first_untitled = self.first_untitled or position

    def add(self, other: "Cautions") -> None:
        for reason, count in other.skipped.items():
            self.note_skipped(reason, count)
        self.note_untitled(other.first_untitled, other.untitled)

    def sample(self, items: Sequence[Item], crosswalk: Crosswalk) -> None:
        """Examine those of `items` that are among the first of their file."""
        if not items or self._sampled >= _SAMPLE_OF_A_RUN:
            return
        if _file(items[0]) == _file(items[-1]):
            items = [item for item in items[:50] if item.original]
        for item in items:
            sample = self._samples.setdefault(_file(item), _Sample())
            if sample.records < _SAMPLE_OF_A_FILE and self._sampled < _SAMPLE_OF_A_RUN:
                self._examine(item, crosswalk, sample)

    def _examine(self, item: Item, crosswalk: Crosswalk, sample: _Sample) -> None:
        from crosswalks.inspection import preview

        seen = preview(crosswalk, item)
        self._sampled += 1
        if seen.outcome.status != "live":
            return
        sample.records += 1
        # A field counts once in a record, or the barcodes of many copies would outweigh the rest.
        parts = (part for each in seen.fields for part in each.parts if not part.left_out)
        by_length = sorted(parts, key=lambda part: len(part.text))
        for part in {(part.name, part.read): part for part in by_length}.values():
            if part.read:
                sample.read += len(part.text)
            else:
                sample.unread[part.name] += len(part.text)
                if not crosswalk.attributes.has_title(seen.outcome.record):
                    self._unread_if_untitled[part.name] += len(part.text)

    @property
    def warnings(self) -> list[str]:
        warnings = [
            f"{count:,} skipped: {reason.rstrip('.')}." for reason, count in self.skipped.items()
        ]
        if self.untitled:
            names = _most_unread(self._unread_if_untitled)
            warnings.append(
                f"Records with no title: {self.untitled:,}, the first at {self.first_untitled}. "
                "`gateway mapping coverage` lists the fields that were not read"
                + (f", such as {names}." if names else ".")
            )
        unread = [each for each in self._samples.items() if each[1].unread.total() > each[1].read]
        warnings += [_mostly_unread(*each) for each in unread[:_MOST_NAMED]]
        return warnings


def _file(item: Item) -> str:
    """A position ends in the number of a record, line or row. A harvest counts as one file."""
    return "" if item.header and item.header.base_url else item.position.rpartition(", ")[0]


def _most_unread(characters: Counter[str]) -> str:
    return ", ".join(f"{name:.80}" for name, _ in characters.most_common(_MOST_NAMED))


def _mostly_unread(file: str, sample: _Sample) -> str:
    unread = sample.unread.total()
    names = _most_unread(sample.unread)
    return (
        f"{file + ': ' if file else ''}{unread / (unread + sample.read):.0%} of the text of the "
        f"first records is not read, most of it in {names}. `gateway mapping coverage` lists it."
    )
