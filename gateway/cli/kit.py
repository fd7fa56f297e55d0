"""What all commands share: the home, exit statuses, and the two output streams."""

import getpass
import io
import json
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, NoReturn

import click

from gateway.cli.exits import Exit
from schemas import GatewayError
from schemas.text import legal_xml

if TYPE_CHECKING:
    from gateway.application import Gateway

DEFAULT_HOME = "gateway-data"

match_option = click.option(
    "--match",
    type=click.Choice(("exact", "best")),
    help="With best, --query finds other forms of its words too.  [default: exact]",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")


class Commands(click.Group):
    """Turns a user's mistake, or the machine's refusal, into a message and an exit status."""

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                # On Windows a redirected stream is in a code page that cannot hold a catalogue.
                stream.reconfigure(encoding="utf-8", errors="backslashreplace")
        if threading.current_thread() is threading.main_thread():
            previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
            ctx.call_on_close(lambda: signal.signal(signal.SIGTERM, previous))
        try:
            return super().invoke(ctx)
        except GatewayError as error:
            raise click.ClickException(str(error)) from error
        except KeyboardInterrupt:
            say("\nStopped. What was stored is kept; run the command again to finish.")
            ctx.exit(int(Exit.FAILED))
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{where}{error.strerror or error}.") from error


def add_home_option(command: click.Command) -> None:
    """Let ``--home`` stand anywhere on the line: before a command's name or after it."""

    def remember(ctx: click.Context, _option: click.Parameter, value: Path | None) -> None:
        if value is not None:
            ctx.meta["home"] = value

    option = click.Option(
        ["--home"],
        type=click.Path(file_okay=False, path_type=Path),
        expose_value=False,
        callback=remember,
        help=f"The folder of data and settings.  [env: GATEWAY_HOME; default: ./{DEFAULT_HOME}]",
    )
    command.params.append(option)
    for subcommand in getattr(command, "commands", {}).values():
        add_home_option(subcommand)


def home() -> Path:
    chosen = click.get_current_context().meta.get("home")
    return Path(chosen or os.environ.get("GATEWAY_HOME") or DEFAULT_HOME).expanduser()


def open_gateway(*, create: bool = True, as_configured: bool = False, **settings: Any) -> "Gateway":
    """The gateway of this command's home, closed when the command ends.

    A command that only reads passes ``create=False``; a home not yet made is then seen as empty.
    Settings that were changed in the browser apply, unless it asks for them `as_configured`, as a
    server does, which follows such changes itself.
    """
    from gateway.access.stored_settings import settings_in_force
    from gateway.application import Gateway
    from gateway.cli.auditing import auditing
    from gateway.cli.progress import progress_if_any
    from gateway.settings import load_settings
    from gateway.store.migrations.progress import watching_migrations

    ctx, folder = click.get_current_context(), home()
    if not create and not has_store():
        say(f"Nothing is stored in {folder} yet.")
        settings = vars(load_settings(folder, os.environ, **settings))
        folder = Path(ctx.with_resource(TemporaryDirectory(prefix="gateway-")))
    with progress_if_any("Upgrading the store") as show, watching_migrations(show):
        gateway = ctx.with_resource(Gateway(folder, **settings))
    if not as_configured:
        # A damaged store must still open for the commands that check and mend it.
        with suppress(GatewayError, ValueError):
            gateway.settings = settings_in_force(gateway)
    ctx.with_resource(auditing(ctx, gateway, actor()))
    return gateway


def advise_remap(gateway: "Gateway") -> None:
    """After an upgrade, say so if mapping the stored originals again would improve the records."""
    from gateway.ingest.remapping import remap_advice

    if advice := remap_advice(gateway):
        say(advice)


def has_store() -> bool:
    """Whether this command's home has been written to, or names a database server."""
    from gateway.settings import DATABASE_FILE, load_settings

    return (home() / DATABASE_FILE).exists() or bool(load_settings(home()).database_url)


def actor() -> str:
    """Who the history names for what is done from the command line."""
    try:
        return f"{getpass.getuser()} (command line)"
    except (KeyError, OSError):
        return "command line"


def say(message: str) -> None:
    """A message, on standard error. Control characters from the data cannot drive the terminal."""
    click.echo(legal_xml(message), err=True)


def print_json(result: object) -> None:
    """A result as one line of JSON."""
    click.echo(json.dumps(result, ensure_ascii=False))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A result in aligned columns, with nothing cut off."""
    from rich.cells import cell_len

    lines = [[" ".join(legal_xml(str(cell)).split()) for cell in row] for row in (headings, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (c + " " * (width - cell_len(c)) for c, width in zip(line, widths, strict=True))
        click.echo("  ".join(cells).rstrip())


def finish(status: str) -> NoReturn:
    """End with the exit status for a run that was ``complete``, ``failed`` or in between."""
    code = {"complete": Exit.DONE, "failed": Exit.FAILED}.get(status, Exit.PARTLY_DONE)
    click.get_current_context().exit(int(code))


def wait_for_stop(tell: Callable[[str], None] = say) -> None:
    """Return at Ctrl-C or SIGTERM."""
    with suppress(KeyboardInterrupt):
        while True:
            time.sleep(3600)
    tell("Stopping.")
