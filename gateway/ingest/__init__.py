"""The one way for data: items are mapped, compared with what is stored, and published."""
