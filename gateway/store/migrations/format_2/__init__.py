"""The steps of the migration to format 2, one module for each area, spelt out for good."""
