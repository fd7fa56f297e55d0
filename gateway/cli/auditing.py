"""Putting every command that changes the store in the audit log."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from gateway.access.audit import record
from gateway.cli.exits import Exit
from gateway.store.audit import Entry

if TYPE_CHECKING:
    from gateway.application import Gateway


# What these write is upkeep, or is done for somebody else who has an entry of their own.
_NOT_ACTIONS = {"serve", "worker", "search", "browse", "export"}


@contextmanager
def auditing(ctx: click.Context, gateway: "Gateway", actor: str) -> Iterator[None]:
    """Record the command of `ctx`, if anything was committed in the block."""
    action = " ".join(_names(ctx))
    if action in _NOT_ACTIONS or ctx.params.get("dry_run"):
        yield
        return
    outcome = "failed"
    with gateway.store.watching_commits() as committed:
        try:
            yield
            outcome = "done"
        except click.exceptions.Exit as end:
            outcome = "done" if end.exit_code in (Exit.DONE, Exit.PARTLY_DONE) else "failed"
            raise
        finally:
            if committed.is_set():
                arguments, options = _given(ctx, click.Argument), _given(ctx, click.Option)
                target = " ".join(filter(None, arguments.values()))
                entry = Entry(
                    actor=actor, channel="cli", action=action, target=target, outcome=outcome
                )
                record(gateway, entry, options)


def _names(ctx: click.Context) -> list[str]:
    return [*_names(ctx.parent), ctx.command.name or ""] if ctx.parent else []


def _given(ctx: click.Context, kind: type[click.Parameter]) -> dict[str, str]:
    """The parameters of one kind that were on the command line, by the names they have there."""
    return {
        parameter.opts[-1].lstrip("-"): _text(ctx.params[name])
        for parameter in ctx.command.params
        if isinstance(parameter, kind)
        and (name := parameter.name) in ctx.params
        and ctx.get_parameter_source(name) is not ParameterSource.DEFAULT
    }


def _text(value: object) -> str:
    if isinstance(value, list | tuple):
        return " ".join(map(_text, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    is_open_file = hasattr(value, "read") or hasattr(value, "write")
    return str(getattr(value, "name", "-") if is_open_file else value)
