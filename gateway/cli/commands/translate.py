"""The command that starts a translation of the pages."""

import click

from gateway.cli import kit


@click.command()
@click.argument("language")
def translate(language: str) -> None:
    """Start or update a translation, such as de or pt-BR."""
    from gateway.web.messages import write_catalogue

    path, missing = write_catalogue(kit.home(), language)
    click.echo(path)
    if missing and language != "en":
        kit.say(f"Messages still to translate: {missing}.")
    kit.say("Fill in the file, then restart the server.")


COMMANDS = [translate]
