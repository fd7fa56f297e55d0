"""Queries and results as data, and the parser of the query language."""
