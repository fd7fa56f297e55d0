"""The stored records with their collections, identifiers and mappings, without the search index."""
