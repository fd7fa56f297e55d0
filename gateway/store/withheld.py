"""What the search index must leave out while it is behind the store."""

from gateway.audience import Audience, Visibility
from gateway.store.database import Database, marks


def withheld_between(
    database: Database, audience: Audience, after: int, until: int, limit: int
) -> list[str]:
    """The ids of records that changed in (`after`, `until`] and are not shown to `audience`."""
    conditions = ["deleted <> 0"]
    parameters: list[object] = [after, until]
    if not audience.sees_hidden:
        conditions.append(f"visibility >= {Visibility.HIDDEN:d}")
    if audience.barred:
        conditions.append(
            "change IN (SELECT change FROM memberships"
            f" WHERE spec IN ({marks(len(audience.barred))}) AND change > ?)"
        )
        parameters += [*audience.barred, after]
    query = (
        "SELECT id FROM records WHERE change > ? AND change <= ?"
        f" AND ({' OR '.join(conditions)}) LIMIT ?"
    )
    return [record_id for (record_id,) in database.fetch(query, (*parameters, limit))]
