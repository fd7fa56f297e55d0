"""Commands that use the search index: search, browse and reindex."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import click

from gateway.cli import kit
from gateway.cli.progress import progress
from gateway.model.facets import FACETS
from schemas.errors import nearest

if TYPE_CHECKING:
    from gateway.search.json_models import Hit

F = TypeVar("F", bound=Callable[..., Any])

# Spelt out, because importing the search package would slow `--help` down.
SORTS = ("relevance", "year", "year_asc", "title", "newest")
MATCHES = ("exact", "best")

_LONGEST_NAME = 32
_CLOSEST_OFFERED = 5

hidden_option = click.option("--hidden", is_flag=True, help="Include hidden records.")


def _filter_options(command: F) -> F:
    for name in reversed(FACETS):
        told = "With yes, only records whose files' text can be searched; with no, the others."
        told = told if name == "fulltext" else f"Only records of this {name}."
        option = click.option(f"--{name}", multiple=True, help=told)
        command = option(command)
    return command


@click.command()
@click.argument("query", nargs=-1)
@_filter_options
@click.option(
    "--match",
    type=click.Choice(MATCHES),
    default="exact",
    show_default=True,
    help="With best, other forms of the words match, and the closest records follow.",
)
@click.option("--as-typed", is_flag=True, help="With --match best, correct no typo.")
@click.option("--sort", type=click.Choice(SORTS), default="relevance", show_default=True)
@click.option(
    "--limit", type=click.IntRange(0), default=20, show_default=True, help="Hits to show."
)
@click.option("--offset", type=click.IntRange(0), default=0, help="Hits to skip.")
@click.option("--cursor", help="Go on from the next_cursor of an earlier --json answer.")
@click.option("--group", is_flag=True, help="Make the records of one work one hit.")
@click.option("--facets", "show_facets", is_flag=True, help="Show the facets too.")
@hidden_option
@kit.json_option
def search(
    query: tuple[str, ...], show_facets: bool, hidden: bool, as_json: bool, **options: Any
) -> None:
    """Search the records. An empty query matches all."""
    import msgspec

    from gateway.model.audience import Audience
    from gateway.search import Search
    from gateway.search.json_models import SearchResults

    filters = tuple((name, value) for name in FACETS for value in options.pop(name))
    facets = FACETS if as_json or show_facets else ()
    gateway = kit.open_gateway(create=False)
    sources = gateway.store.sources
    for name, value in filters:
        if name == "source" and not sources.find(value, removed=True):
            # Only a remark: scripts rely on an empty answer here.
            hint = nearest(value, (each.name for each in sources.all()))
            kit.say(f"There is no source {value!r}. {hint}".rstrip())
    gateway.index.catch_up()
    options["correct"] = not options.pop("as_typed")
    asked = Search(" ".join(query), filters, facets=facets, **options)
    found = gateway.index.search(asked, Audience(sees_hidden=hidden))
    results = SearchResults.of(found, gateway.attributes, gateway.settings.base_url)
    if as_json:
        kit.print_json(msgspec.to_builtins(results))
        return
    if results.corrected:
        kit.say(f"Searched for: {results.corrected} (--as-typed keeps your spelling)")
    _print_hits([hit for hit in results.hits if not hit.is_close])
    _print_hits([hit for hit in results.hits if hit.is_close], "The closest records:")
    if counts := [(name, v.count, v.label) for name in facets for v in results.facets[name]]:
        click.echo()
        kit.print_table(("Facet", "Records", "Value"), counts)
    about = "" if results.total_is_exact else "at most "
    advice = f" Did you mean: {results.suggestion}" if results.suggestion else ""
    kit.say(f"Showing {len(results.hits)} of {about}{results.total:,}.{advice}")
    if not results.total and asked.match == "exact" and not asked.cursor:
        loosely = replace(asked, match="best", limit=_CLOSEST_OFFERED, offset=0, facets=())
        found = gateway.index.search(loosely, Audience(sees_hidden=hidden))
        closest = SearchResults.of(found, gateway.attributes, gateway.settings.base_url)
        _print_hits(closest.hits, "The closest records, as --match best finds them:")


def _print_hits(hits: "list[Hit]", heading: str = "") -> None:
    if not hits:
        return
    if heading:
        click.echo(f"\n{heading}")
    rows = (
        (
            hit.id,
            hit.year or "",
            ", ".join(dict.fromkeys((hit.source, *(each.source for each in hit.others)))),
            _short("".join(hit.creators[:1]), _LONGEST_NAME),
            hit.title or "",
        )
        for hit in hits
    )
    kit.print_table(("Id", "Year", "Source", "Creator", "Title"), rows)


def _short(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"


@click.command()
@click.argument("field")
@click.argument("start", default="")
@click.option(
    "--limit", type=click.IntRange(1), default=50, show_default=True, help="Values to show."
)
@hidden_option
@kit.json_option
def browse(field: str, start: str, limit: int, hidden: bool, as_json: bool) -> None:
    """List an attribute's values in alphabetical order.

    The list begins at START.
    """
    import msgspec

    from gateway.model.audience import Audience
    from gateway.search.json_models import Values

    gateway = kit.open_gateway(create=False)
    gateway.index.catch_up()
    page = gateway.index.browse(field, Audience(sees_hidden=hidden), start, limit)
    if as_json:
        kit.print_json(msgspec.to_builtins(Values.of(page)))
        return
    kit.print_table(("Records", "Value"), ((each.count, each.label) for each in page.values))
    if page.next:
        kit.say(f'There are more, from "{page.next}".')


@click.command()
@kit.json_option
def reindex(as_json: bool) -> None:
    """Build this machine's search index afresh. The old one serves meanwhile."""
    gateway = kit.open_gateway(create=False)
    with progress("Indexing") as show:
        count = gateway.index.rebuild(lambda done: show(f"{done:,} records", None))
    if as_json:
        kit.print_json({"indexed": count})
    else:
        click.echo(f"{count} indexed")


COMMANDS = [search, browse, reindex]
