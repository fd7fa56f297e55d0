"""Loading what other packages add through entry points."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

log = logging.getLogger(__name__)

T = TypeVar("T")


def load_plugins(group: str, accept: Callable[[str, Any], T]) -> list[T]:
    """What `accept(name, loaded_object)` gives for each entry point of `group`, in order of name.

    A plugin that cannot be loaded, or that `accept` raises an error for, is named in a warning and
    left out, so that it cannot stop the rest of the program.
    """
    # Imported here, because it takes longer to load than all that `--help` needs.
    from importlib.metadata import entry_points

    accepted = []
    for entry in sorted(entry_points(group=group), key=lambda each: (each.name, each.value)):
        try:
            accepted.append(accept(entry.name, entry.load()))
        except (Exception, SystemExit) as error:
            log.warning(
                "The plugin %r (%s, in %s) is left out: %s: %s",
                entry.name,
                entry.value,
                group,
                type(error).__name__,
                error,
            )
    return accepted
