"""Changing settings in the text of gateway.toml, keeping the administrator's comments."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress

import tomli_w

from gateway.settings import settings_text


def settings_in(data: bytes) -> dict[str, object]:
    return tomllib.loads(settings_text(data))


def with_settings(data: bytes, changes: Mapping[str, object]) -> bytes:
    """The file with `changes` made, where None removes a setting."""
    before = settings_in(data)
    wanted = {name: value for name, value in (before | dict(changes)).items() if value is not None}
    if wanted == before:
        return data
    text = settings_text(data)
    for name in changes:
        text = re.sub(rf"(?m)^[ \t]*{re.escape(name)}[ \t]*=.*\n?", "", text)
    text = tomli_w.dumps({name: wanted[name] for name in changes if name in wanted}) + text
    with suppress(tomllib.TOMLDecodeError):
        if tomllib.loads(text) == wanted:
            return text.encode()
    # A value that spans lines, or a quoted name: the settings matter more than their layout.
    return tomli_w.dumps(wanted).encode()
