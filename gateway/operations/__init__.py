"""Keeping a gateway running: checks, backups, health, metrics and logs."""
