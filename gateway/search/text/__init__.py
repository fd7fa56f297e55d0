"""Normalising text, titles and standard numbers for the index and for queries."""
