"""An attribute's values in alphabetical order."""

from flask import abort, render_template, request

from gateway.search import DictionaryPage
from gateway.web.context import current_audience, current_gateway
from gateway.web.site.code_labels import Names
from gateway.web.site.search_params import typed, value_url

_TABS = ("creator", "subject", "title", "publisher")
_PAGE_SIZE = 60


def show() -> str:
    names = Names()
    attributes = names.attributes
    tabs = [attribute for role in _TABS if (attribute := attributes.for_role(role))]
    default = next(iter(tabs or attributes), None)
    attribute = (attributes.find(name) if (name := typed("field")) else default) or abort(404)
    # A page's start is the index's own key, and must go back to it unchanged.
    start = request.args.get("start") or typed("q")
    page: DictionaryPage = current_gateway().index.browse(
        attribute.name, current_audience(), start=start, limit=_PAGE_SIZE
    )
    role = attributes.roles.get(attribute.id)
    return render_template(
        "browse.html",
        names=names,
        attribute=attribute,
        tabs=tabs if attribute in tabs else [*tabs, attribute],
        typed=typed("q"),
        page=page,
        values=[
            (
                names.code(role, each.value) or each.label,
                each.count,
                value_url(attribute.name, each.value),
            )
            for each in page.values
        ],
    )
