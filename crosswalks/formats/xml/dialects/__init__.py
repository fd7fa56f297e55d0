"""The XML of archives, museums, publishers and union catalogues, made ready for its mappings."""
