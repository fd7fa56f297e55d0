"""What earlier harvests have learnt of a repository."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Memory:
    """Plain data, to be stored between harvests. Where a key is a setSpec, "" stands for no set."""

    retry: dict[str, str] = field(default_factory=dict)
    """Listed records that could not be had, with the reason."""
    substitutes: tuple[str, ...] = ()
    """Records that came only in another format."""
    newest: dict[str, str] = field(default_factory=dict)
    """The newest datestamp met in each set."""
    live: tuple[str, ...] = ()
    """A few records that were live when last met."""
    from_works: bool = False
    """Whether a list with ``from`` has ever held a record."""
    keeps_utc: bool | None = None
    """Whether it stamps and compares times in UTC; None until a fresh record has shown."""
    days: bool = False
    """Whether it claims to take times, but takes only days."""
    token_needs: tuple[str, ...] = ()
    """The arguments that it wants beside a resumption token."""
    stray_tombstones: bool = False
    """Whether it has listed a live record as deleted."""
    many_sets: bool = False
    """Whether its sets are too many to read whenever a set has no changes."""
    rung: str = ""
    """The fallback that worked last time."""
    cuts: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The ends of the date windows in which each set could be read."""
    cap: int | None = None
    """The length at which it cuts a list off without a sign."""
    surplus: dict[str, int] = field(default_factory=dict)
    """By how many records each set's announced size was found too large."""

    def without_habits(self) -> "Memory":
        """Only what is known of records, so that a mended server is asked plainly again."""
        return Memory(self.retry, self.substitutes, self.newest, self.live)
