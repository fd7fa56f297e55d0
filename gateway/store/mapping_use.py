"""Which mappings the stored records were made with."""

from gateway.store.database import Database


def mappings_of_source(database: Database, source: str) -> list[str]:
    """The mappings chosen for a source's live records. An empty name stands for no choice."""
    query = "SELECT DISTINCT mapping FROM records WHERE source = ? AND deleted = 0"
    return sorted(name for (name,) in database.fetch(query, (source,)))


def sources_of_mapping(database: Database, mapping: str) -> list[str]:
    """The sources that have live records made with a mapping. This reads every row."""
    query = "SELECT DISTINCT source FROM records WHERE mapping = ? AND deleted = 0"
    return sorted(name for (name,) in database.fetch(query, (mapping,)))
