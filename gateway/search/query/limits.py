"""The stated limits of a search. Text past one is cut; a tree or a page past one is refused."""

MAX_QUERY_LENGTH = 1000
"""Characters."""
MAX_CLAUSES = 100
"""Words, phrases, exact values and ranges in one query."""
MAX_NESTING = 20
MAX_PREFIXES = 10
"""Further words that end in a star are searched without it."""
SHORT_PREFIX_COST = 4
"""A prefix of one or two letters matches nearly every record, and counts as this many."""
MAX_EXPANSIONS = 1000
"""A prefix stands for this many of the commonest words of each field that begin with it."""
FEW_MATCHES = 10
"""In best matching, the closest records follow if fewer than this have all the words."""
MAX_CLOSEST = 100
MAX_FILTERS = 50
MAX_FACET_VALUES = 1000
MAX_PAGE_SIZE = 500
MAX_DEPTH = 10_000
"""How far an offset reaches. Only a cursor in an order other than relevance goes further."""
