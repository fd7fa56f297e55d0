"""The decorators by which a view says who may use it. Each goes beneath the route."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from flask import Flask

from gateway.access.rights import GATEWAY_RIGHTS, LEVELS

F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True, slots=True)
class Rule:
    public: bool = False
    rights: tuple[str, ...] = ()
    """Any one of them is enough. If there are none, any account is."""
    target: tuple[str, str] | None = None
    """``source``, ``collection`` or ``record``, and the variable of the URL that names it."""
    impersonal: bool = False


_PUBLIC = Rule(public=True)
_IMPERSONAL = Rule(public=True, impersonal=True)

# The readers' routes. Some come from the provider library, which knows nothing of rules.
_READERS = {
    "api": "search record browse suggest openapi",
    "downloads": "citation original_file original_page",
    "feeds": "rss atom",
    "links": "record content resolve",
    "oai": "endpoint with_slash browse",
    "opensearch": "description suggestions",
    "site": "home results advanced browse partner",
    "sitemaps": "index part",
    "sru": "endpoint",
    "theme": "stylesheet logo",
}
_STATED_HERE = {
    f"{blueprint}.{view}": _PUBLIC
    for blueprint, views in _READERS.items()
    for view in views.split()
} | dict.fromkeys(("static", "oai.static", "oai.schema", "sitemaps.robots"), _IMPERSONAL)


def rule_of(app: Flask, endpoint: str) -> Rule | None:
    return getattr(app.view_functions[endpoint], "access_rule", None) or _STATED_HERE.get(endpoint)


def needs(
    *rights: str,
    source: str | None = None,
    collection: str | None = None,
    record: str | None = None,
) -> Callable[[F], F]:
    """Open a view to accounts with any one of `rights`.

    For view, edit and manage, a keyword gives the URL's variable that holds a source's name, a
    collection's setSpec or a record's id. With none, the right on anything at all is enough, and
    the view must itself `require` it on what it touches.
    """
    named = {"source": source, "collection": collection, "record": record}
    targets = [(kind, variable) for kind, variable in named.items() if variable]
    if not rights or not set(rights) <= {*GATEWAY_RIGHTS, *LEVELS} or len(targets) > 1:
        raise ValueError(f"A rule needs known rights and at most one target: {rights}, {targets}")
    return lambda view: _state(view, Rule(rights=rights, target=targets[0] if targets else None))


def signed_in(view: F) -> F:
    """Open a view to every account."""
    return _state(view, Rule())


def public(view: F) -> F:
    """Open a view to everybody. It must honour `current_audience`."""
    return _state(view, _PUBLIC)


def impersonal(view: F) -> F:
    """Open a view that shows no records to everybody, without asking the store who that is."""
    return _state(view, _IMPERSONAL)


def takes_uploads(view: F) -> F:
    """Limit the request by the setting ``upload_bytes`` instead of ``request_bytes``."""
    vars(view)["takes_uploads"] = True
    return view


def takes_files(view: F) -> F:
    """Limit the request, whose body is one file to deposit, by the setting ``file_bytes``."""
    vars(view)["takes_files"] = True
    return view


def unaudited(view: F) -> F:
    """Keep a POST that changes nothing, such as a preview, out of the audit log."""
    vars(view)["unaudited"] = True
    return view


def is_marked(view: object, mark: Callable[..., Any]) -> bool:
    return getattr(view, mark.__name__, False)


def _state(view: F, rule: Rule) -> F:
    if "access_rule" in vars(view):
        raise ValueError(f"{view.__name__} has two rules. Ask for more with `require`.")
    vars(view)["access_rule"] = rule
    return view
