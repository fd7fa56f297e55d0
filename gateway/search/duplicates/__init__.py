"""Recognising duplicate records, and grouping them into one hit."""
