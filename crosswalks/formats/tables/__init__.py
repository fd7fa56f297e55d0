"""Records as rows and objects: CSV, TSV, xlsx and JSON Lines."""
