"""Live partners' answers: beside our results, and on a page of their own."""

from collections.abc import Iterator

from flask import Flask, Response, abort, current_app, render_template, stream_with_context
from markupsafe import Markup

from gateway.federation.client import Answer
from gateway.federation.fan_out import Enquiry, PartnerPool
from gateway.federation.partners import targets_for
from gateway.web.context import current_audience, current_gateway
from gateway.web.site.code_labels import Names
from gateway.web.site.search_params import typed, whole_number
from gateway.web.site.summaries import summarise
from gateway.web.site.value_display import entries_of

SLOT = Markup("<!-- partners -->")
"""Where the answers go in a page. Escaping keeps it out of any reader's or record's text."""
_BESIDE = 4
_PAGE_SIZE = 10
_MOST_PAGES = 100


def prepare(app: Flask) -> None:
    app.extensions["partner_pool"] = PartnerPool(app.extensions["gateway"])


def enquire(query: str) -> Enquiry | None:
    """Start asking every partner that the reader may see; None if there is nothing to ask."""
    targets = targets_for(current_gateway(), current_audience()) if query else []
    return _partner_pool().ask(targets, query, limit=_BESIDE) if targets else None


def with_answers(page: str, enquiry: Enquiry, query: str) -> Response:
    """Send `page` up to its `SLOT` at once, and each partner's answer as it arrives."""
    before, _, after = page.partition(SLOT)

    def pieces() -> Iterator[str]:
        yield before
        names = Names()
        for answer in enquiry:
            yield _render("parts/answer.html", answer, names, query=query)
        yield after

    # nginx would otherwise hold our own results back until the last partner has answered.
    return Response(stream_with_context(pieces()), headers={"X-Accel-Buffering": "no"})


def show(name: str) -> str:
    targets = targets_for(current_gateway(), current_audience())
    target = next((each for each in targets if each.name == name), None) or abort(404)
    query = typed("q")
    page = min(whole_number("page", 9) or 1, _MOST_PAGES)
    first = (page - 1) * _PAGE_SIZE + 1
    answer = Answer(target)
    if query:
        [answer] = _partner_pool().ask([target], query, start=first, limit=_PAGE_SIZE, patient=True)
    return _render(
        "partner.html",
        answer,
        Names(),
        query=query,
        page=page,
        first=first,
        pages=min(-(-answer.total // _PAGE_SIZE), _MOST_PAGES),
        entries_of=entries_of,
    )


def _render(template: str, answer: Answer, names: Names, **context: object) -> str:
    found = [(each.record, summarise(each.record, names, each.link)) for each in answer.found]
    return render_template(template, answer=answer, found=found, names=names, **context)


def _partner_pool() -> PartnerPool:
    partner_pool: PartnerPool = current_app.extensions["partner_pool"]
    return partner_pool
