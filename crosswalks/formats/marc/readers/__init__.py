"""Readers that split MARC files into records, one for each serialisation."""
