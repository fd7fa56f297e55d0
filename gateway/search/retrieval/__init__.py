"""Answering a search: matching, ranking, paging, facets and highlighting."""
