"""Changing many records at once: which records, what is done to them, and the doing."""
