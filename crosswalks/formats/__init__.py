"""The built-in formats: one folder for each family, with its readers, writers and mappings."""
