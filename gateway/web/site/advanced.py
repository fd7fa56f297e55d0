"""The advanced search form. It writes an ordinary query, so the reader sees how it is done."""

from flask import redirect, render_template, request
from flask.typing import ResponseReturnValue

from gateway.search import And, Exact, Not, Or, Phrase, Query, Search, Words, query_text
from gateway.web.context import current_audience, current_gateway
from gateway.web.site.code_labels import Names
from gateway.web.site.search_params import SearchParams, typed, year_span

_ROWS = ("", "title", "creator", "subject")
"""The field that each row starts on; empty is anywhere."""
_LIMITS = ("source", "collection", "genre", "type", "language")
_MOST_OPTIONS = 200


def show() -> ResponseReturnValue:
    if "join" in request.args:
        return redirect(_asked().url)
    names = Names()
    search = Search(limit=0, facets=_LIMITS, facet_limit=_MOST_OPTIONS, highlight=False)
    found = current_gateway().index.search(search, current_audience()).facets
    limits = {
        facet: [(each.value, names.value(facet, each)) for each in found[facet]]
        for facet in _LIMITS
        if found.get(facet)
    }
    starts = [
        (each.name if role and (each := names.attributes.for_role(role)) else "") for role in _ROWS
    ]
    return render_template("advanced.html", names=names, rows=starts, limits=limits)


def _asked() -> SearchParams:
    clauses = [clause for row in range(1, len(_ROWS) + 1) if (clause := _clause(row))]
    wanted = tuple(clause for clause in clauses if not isinstance(clause, Not))
    unwanted = tuple(clause for clause in clauses if isinstance(clause, Not))
    if request.args["join"] == "any" and len(wanted) > 1:
        wanted = (Or(wanted),)
    parts = wanted + unwanted
    filters = [(facet, typed(facet)) for facet in _LIMITS] + [("year", year_span())]
    return SearchParams(
        query_text(parts[0] if len(parts) == 1 else And(parts)),
        tuple(each for each in filters if each[1]),
    )


def _clause(row: int) -> Query | None:
    if not (text := typed(f"text{row}")):
        return None
    name = typed(f"field{row}")
    field = name if name and current_gateway().index.knows_field(name) else None
    words = tuple(Words(word, field) for word in text.split())
    any_word = Or(words) if len(words) > 1 else words[0]
    match request.args.get(f"match{row}"):
        case "any":
            return any_word
        case "none":
            return Not(any_word)
        case "exact" if field:
            return Exact(text, field)
        case "phrase" | "exact":
            return Phrase(text, field)
    return Words(text, field)
