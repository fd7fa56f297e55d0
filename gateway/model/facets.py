"""The table of facets, which the index, the command line, the API and the site all read.

It lies outside `gateway.search`, so that ``gateway --help`` need not load the index.
"""

from typing import NamedTuple


class Facet(NamedTuple):
    name: str
    """Its field in the index, its flag, and its parameter in URLs."""
    of_values: bool = False
    """Whether its keys are the folded values of the role with this name."""
    unbounded: bool = False
    """Whether it may have too many values to count them all."""
    help: str = "A value of this facet. All that are given hold."


FACET_TABLE = (
    Facet("source", help="A source's name. Any that is given will do."),
    Facet("collection"),
    Facet("genre", help="Such as book, article, thesis or map."),
    Facet("online", help="yes or no: whether a link or a public file leads to the work."),
    Facet("type", of_values=True),
    Facet("language", of_values=True),
    Facet("year", help="Such as 1850, 1850..1900 or ..1900."),
    Facet("fulltext", help="yes or no: whether a file's text can be searched."),
    Facet("creator", of_values=True, unbounded=True),
    Facet("subject", of_values=True, unbounded=True),
)

FACETS = tuple(facet.name for facet in FACET_TABLE)
OF_VALUES = tuple(facet.name for facet in FACET_TABLE if facet.of_values)
UNBOUNDED = tuple(facet.name for facet in FACET_TABLE if facet.unbounded)
