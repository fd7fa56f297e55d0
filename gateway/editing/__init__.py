"""Editing records by hand: corrections, history, restoring and undoing."""
