"""Choosing the newest version of a record that a harvest receives more than once."""

from schemas import Header

_GENERATION = 50_000


class Versions:
    """The newest version met of each recent record. It forgets its older half when it is full."""

    def __init__(self) -> None:
        self._young: dict[int, tuple[str, str | None, bool]] = {}
        self._old: dict[int, tuple[str, str | None, bool]] = {}

    def admit(self, header: Header, spec: str | None) -> bool:
        """Whether this version, listed in the set `spec`, should replace what came before it.

        Servers list a stale row after the current one, and report a record that has left one set
        as deleted there, while it lives on in another.
        """
        key, stamp = hash(header.identifier), header.datestamp or ""
        if known := self._young.get(key) or self._old.get(key):
            newest, listed_in, deleted = known
            if stamp and stamp < newest[: len(stamp)]:
                return False
            if header.deleted and not deleted and stamp == newest and spec != listed_in:
                return False
        if len(self._young) > _GENERATION:
            self._old, self._young = self._young, {}
        self._young[key] = (stamp, spec, header.deleted)
        return True
