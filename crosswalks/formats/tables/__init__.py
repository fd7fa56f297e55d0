"""Tabular formats: CSV, TSV, xlsx and JSON Lines."""
