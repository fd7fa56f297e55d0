"""The counts of a run: added, updated, unchanged, deleted, skipped and quarantined."""

from collections import Counter
from dataclasses import asdict, dataclass, field

_FATES = ("added", "updated", "unchanged", "deleted", "skipped", "quarantined")


@dataclass(slots=True)
class Counts:
    """Each record that is seen meets exactly one of six fates."""

    added: int = 0
    updated: int = 0
    unchanged: int = 0
    deleted: int = 0
    skipped: int = 0
    quarantined: int = 0
    repaired: int = 0
    """How many of them needed a repair, whatever their fate."""
    repairs: dict[str, int] = field(default_factory=dict)
    """How many needed each repair, by name."""

    @property
    def seen(self) -> int:
        return sum(int(getattr(self, fate)) for fate in _FATES)

    def note_repairs(self, names: tuple[str, ...]) -> None:
        if names:
            self.repaired += 1
            for name in names:
                self.repairs[name] = self.repairs.get(name, 0) + 1

    def __add__(self, other: "Counts") -> "Counts":
        sums = {name: getattr(self, name) + getattr(other, name) for name in (*_FATES, "repaired")}
        return Counts(**sums, repairs=dict(Counter(self.repairs) + Counter(other.repairs)))

    def as_json(self) -> dict[str, object]:
        return {"seen": self.seen, **asdict(self)}

    def __str__(self) -> str:
        fates = ", ".join(f"{getattr(self, fate)} {fate}" for fate in _FATES)
        return f"{self.seen} seen: {fates}; {self.repaired} repaired"
