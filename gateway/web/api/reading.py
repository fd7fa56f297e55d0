"""The operations that search and read."""

from typing import Annotated, Any
from urllib.parse import urlencode

from flask import Blueprint, Response, request
from msgspec import Meta, Struct, defstruct

from gateway.catalogue.arks import ark_of
from gateway.catalogue.edition_models import editions_for
from gateway.model.facets import FACET_TABLE
from gateway.search import (
    FACETS,
    MATCHES,
    SORTS,
    DictionaryPage,
    IndexUnavailableError,
    Search,
    SearchError,
)
from gateway.search.json_models import FullRecord, SearchResults, Values
from gateway.search.query.limits import MAX_FACET_VALUES, MAX_PAGE_SIZE, MAX_QUERY_LENGTH
from gateway.web.api.errors import refuse
from gateway.web.api.operations import answer, arguments, operation
from gateway.web.context import current_audience, current_gateway
from gateway.web.links import shown_record

blueprint = Blueprint("api", __name__, url_prefix="/api")
blueprint.register_error_handler(SearchError, refuse)
blueprint.register_error_handler(IndexUnavailableError, refuse)

_ERRORS = {
    400: "A parameter is wrong, or past a limit.",
    503: "The search index is being built.",
}
_Field = Annotated[str, Meta(description="An attribute's name, a role, or author.")]
_Limit = Annotated[int, Meta(ge=1, le=MAX_PAGE_SIZE, description="The most values to give.")]


class _SearchOptions(Struct):
    q: Annotated[
        str,
        Meta(description=f"The query, of which {MAX_QUERY_LENGTH} characters are read."),
    ] = ""
    match: Annotated[
        str,
        Meta(
            description="With best, other forms of the words match and the closest records follow.",
            extra_json_schema={"enum": list(MATCHES)},
        ),
    ] = "exact"
    correct: Annotated[bool, Meta(description="With match=best, correct an evident typo.")] = True
    sort: Annotated[
        str, Meta(description="The order of hits.", extra_json_schema={"enum": list(SORTS)})
    ] = "relevance"
    limit: Annotated[int, Meta(ge=0, le=MAX_PAGE_SIZE, description="Hits on a page.")] = 20
    cursor: Annotated[str, Meta(description="The next_cursor of the page before.")] = ""
    offset: Annotated[int, Meta(ge=0, description="Hits to skip, if there is no cursor.")] = 0
    group: Annotated[bool, Meta(description="Make the records of one work one hit.")] = False
    facets: Annotated[str, Meta(description="Names with commas between, or none.")] = ",".join(
        FACETS
    )
    facet_limit: Annotated[
        int, Meta(ge=0, le=MAX_FACET_VALUES, description="Values in each facet.")
    ] = 10


SearchArguments: Any = defstruct(
    "SearchArguments",
    [(each.name, Annotated[list[str], Meta(description=each.help)], []) for each in FACET_TABLE],
    bases=(_SearchOptions,),
)


class BrowseArguments(Struct):
    field: _Field = "title"
    start: Annotated[str, Meta(description="Where in the alphabet to begin.")] = ""
    limit: _Limit = 50


class SuggestArguments(Struct):
    q: Annotated[str, Meta(description="The beginning of a value.")] = ""
    field: _Field = ""
    limit: _Limit = 10


@blueprint.get("/search")
@operation(SearchResults, query=SearchArguments, errors=_ERRORS)
def search() -> Response:
    """Search the records.

    An empty query matches all, and text that is no valid query is searched as words.
    """
    gateway, given = current_gateway(), arguments(SearchArguments)
    names = (name.strip() for name in given.facets.split(","))
    asked = Search(
        given.q,
        filters=tuple((name, value) for name in FACETS for value in getattr(given, name)),
        sort=given.sort,
        limit=given.limit,
        offset=given.offset,
        cursor=given.cursor,
        facets=tuple(dict.fromkeys(name for name in names if name not in ("", "none"))),
        facet_limit=given.facet_limit,
        group=given.group,
        match=given.match,
        correct=given.correct,
    )
    found = gateway.index.search(asked, current_audience())
    response = answer(SearchResults.of(found, gateway.attributes, request.url_root))
    if found.next_cursor:
        kept = [
            pair for pair in request.args.items(multi=True) if pair[0] not in ("cursor", "offset")
        ]
        query = urlencode([*kept, ("cursor", found.next_cursor)])
        response.headers["Link"] = f'<{request.base_url}?{query}>; rel="next"'
    return response


@blueprint.get("/records/<record_id>")
@operation(FullRecord, errors={404: "There is no such record.", 410: "It has been deleted."})
def record(record_id: str) -> Response:
    """Read one record."""
    gateway, audience = current_gateway(), current_audience()
    row = shown_record(record_id)
    try:
        others = gateway.index.same_work(row, audience)
    except IndexUnavailableError:
        others = ()
    full = FullRecord.of(row, others, gateway.attributes, request.url_root)
    full.editions = editions_for(gateway, row, audience, full.url)
    full.ark = ark_of(gateway, row)
    return answer(full)


@blueprint.get("/browse")
@operation(Values, query=BrowseArguments, errors=_ERRORS)
def browse() -> Response:
    """List an attribute's values in alphabetical order."""
    given, index = arguments(BrowseArguments), current_gateway().index
    return answer(
        Values.of(index.browse(given.field, current_audience(), given.start, given.limit))
    )


@blueprint.get("/suggest")
@operation(Values, query=SuggestArguments, errors=_ERRORS)
def suggest() -> Response:
    """Complete a value from its beginning.

    Without a field, the values are titles, names and subjects. The commonest come first.
    """
    given, index = arguments(SuggestArguments), current_gateway().index
    found = index.suggest(given.q, current_audience(), given.field or None, given.limit)
    return answer(Values.of(DictionaryPage(found)))
