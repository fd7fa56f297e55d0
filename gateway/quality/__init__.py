"""The quality report: what a source's records lack, and what in them cannot be read."""
