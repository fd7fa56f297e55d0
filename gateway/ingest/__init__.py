"""The ingest pipeline: items are mapped, compared with what is stored, and published."""
