"""What becomes of quarantine entries once they have been tried again."""

from collections.abc import Sequence

from gateway.store.database import Database


def settle_retried(database: Database, retry: int, tried: Sequence[tuple[int, int]]) -> None:
    """Drop those of the (entry, run) pairs that the run `retry` did not reject again.

    The others go back to the run that brought them, which knows their mapping and collections.
    """
    database.execute_many(
        "DELETE FROM quarantine WHERE id = ? AND run = ?", [(entry, run) for entry, run in tried]
    )
    database.execute_many(
        "UPDATE quarantine SET run = ? WHERE id = ? AND run = ?",
        [(run, entry, retry) for entry, run in tried],
    )
