"""Changing many records at once: which records, what is done to them, and the doing."""

BATCH = "batch"
"""The kind of run that a batch makes."""
