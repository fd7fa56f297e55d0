"""The pipeline's sinks: the store, or a stand-in for a dry run."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from tempfile import TemporaryDirectory

from gateway.model.counts import Counts
from gateway.store import Store
from gateway.store.quarantine import Rejection
from gateway.store.runs import Run
from gateway.store.stored import StoredRecord


class StoreSink:
    """Writes a run's records, rejections and counts."""

    def __init__(self, store: Store, run: Run) -> None:
        self._store = store
        self._run = run

    def transaction(self) -> AbstractContextManager[None]:
        return self._store.transaction()

    def known(self, ids: Iterable[str]) -> dict[str, StoredRecord]:
        return self._store.records.many(ids)

    def publish(self, rows: Sequence[StoredRecord]) -> None:
        self._store.changes.publish(rows, self._run.author)

    def refresh(self, rows: Sequence[StoredRecord]) -> None:
        self._store.changes.refresh(rows)

    def account(self, taken: Sequence[str], rejected: Sequence[Rejection], counts: Counts) -> None:
        store, run = self._store, self._run
        if run.kind == "import":
            # Made only now, so that a mistyped file name leaves no empty source behind.
            store.sources.ensure(run.source)
        store.quarantine.release(run.source, run.id, taken)
        store.quarantine.keep(run.source, run.id, rejected)
        store.runs.count(run.id, counts)

    def close(self) -> None:
        pass


class DrySink(StoreSink):
    """Lays a scratch store over the real one, so that a dry run counts as the real run would."""

    def __init__(self, store: Store, run: Run) -> None:
        self._real = store
        self._folder = TemporaryDirectory(prefix="gateway-dry-run-")
        super().__init__(Store(Path(self._folder.name, "scratch.sqlite")), run)

    def known(self, ids: Iterable[str]) -> dict[str, StoredRecord]:
        ids = list(ids)
        # An edit by hand belongs to run 0, as a dry run does, and must not pass for this run's.
        rows = self._real.records.many(ids).values()
        real = {row.id: row._replace(change=0, run=row.run or -1) for row in rows}
        return real | super().known(ids)

    def account(self, taken: Sequence[str], rejected: Sequence[Rejection], counts: Counts) -> None:
        pass

    def close(self) -> None:
        self._store.close()
        self._folder.cleanup()
