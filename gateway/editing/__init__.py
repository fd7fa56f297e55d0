"""Changing records by hand, and going back: corrections, history, restoring and undoing."""
