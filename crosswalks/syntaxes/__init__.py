"""The syntaxes that mappings address: how each is parsed, and what its paths mean."""
