"""What lets an export be imported again as the same record."""
