"""The manual's page of settings: ``python -m gateway.settings.documenting > docs/settings.md``."""

import ast
import inspect
import json
import sys
from collections.abc import Iterator
from itertools import pairwise

from gateway.settings import Settings

_INTRODUCTION = """\
# Settings

Every setting has a working default. To change one, put it in `gateway.toml` in the home, which is
`--home`, else `GATEWAY_HOME`, else `./gateway-data`:

```toml
name = "Regional digital library"
base_url = "https://library.example.org/gateway"
repository_identifier = "library.example.org"
admin_email = "metadata@library.example.org"
```

A variable overrules the file. Its name is `GATEWAY_` and the setting's name in capitals, as in
`GATEWAY_BASE_URL`; a list is written with commas. An unknown setting in the file is an error that
names the nearest one. Other software sets `GATEWAY_*` variables too, so an unknown variable is an
error only if it resembles one of ours. Restart `serve` and `worker` after a change.

The workbench's Settings page lists the settings in force, with secrets masked. `name`, `tagline`,
`colour`, `admin_email` and the logo can be changed there. Those changes are kept in the store,
apply to every machine at once, and overrule the file and the variables until the field is emptied.

This page is written by `python -m gateway.settings.documenting`."""


def settings_page() -> str:
    sections = (_section(group) for group in Settings.__bases__)
    return "\n\n".join([_INTRODUCTION, *sections]) + "\n"


def _section(group: type) -> str:
    topic = (sys.modules[group.__module__].__doc__ or "").removeprefix("Settings for ").strip(".")
    heading = f"## {topic[0].upper()}{topic[1:]}\n"
    return "\n".join([heading, "| Setting | Default | Meaning |", "|---|---|---|", *_rows(group)])


def _rows(group: type) -> Iterator[str]:
    """A row for each field, from the string that follows it in the source."""
    (definition,) = ast.parse(inspect.getsource(group)).body
    assert isinstance(definition, ast.ClassDef)
    for statement, following in pairwise(definition.body):
        match statement, following:
            case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                default = json.dumps(getattr(Settings(), name))
                yield f"| `{name}` | `{default}` | {' '.join(text.split())} |"


if __name__ == "__main__":
    sys.stdout.buffer.write(settings_page().encode())
