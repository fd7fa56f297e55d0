"""`gateway sparql`."""

import sys

import click

from gateway.cli import kit


@click.command()
@click.argument("query")
@click.option(
    "--to",
    "form",
    type=click.Choice(["tsv", "csv", "json", "xml", "turtle", "ntriples"]),
    help="The form of the answer.  [default: tsv for rows, turtle for triples]",
)
def sparql(query: str, form: str | None) -> None:
    """Run a SPARQL query over the public records.

    A QUERY of - is read from standard input.
    """
    from gateway.records.public_graph import public_graph, update_graph
    from gateway.relations.queries import ROW_FORMATS, TRIPLE_FORMATS, run_query

    gateway = kit.open_gateway(create=False)
    update_graph(gateway)
    settings, graph = gateway.settings, public_graph(gateway)
    answer = run_query(
        graph,
        settings,
        sys.stdin.read() if query == "-" else query,
        ROW_FORMATS.get(form or "", ROW_FORMATS["tsv"]),
        TRIPLE_FORMATS.get(form or "", TRIPLE_FORMATS["turtle"]),
        f"http://{settings.host}:{settings.port}",
    )
    click.echo(answer.body, nl=not answer.body.endswith(b"\n"))


COMMANDS = [sparql]
