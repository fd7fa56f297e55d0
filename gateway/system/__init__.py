"""Processes and files: code that knows nothing about records."""
