"""Archival packages: leaving with everything in BagIt or OCFL, and coming back from them."""
