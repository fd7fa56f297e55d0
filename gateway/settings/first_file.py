"""The short, commented ``gateway.toml`` that `gateway init` writes."""

from pathlib import Path

import tomli_w

from gateway.settings import SETTINGS_FILE, Settings, SettingsError, load_settings

_HEADING = (
    "# The settings of this gateway. A line that begins with # is ignored. After a change, start\n"
    "# the gateway again. The manual's page Settings lists them all.\n"
)
_COMMENTS = {
    "name": "What the gateway calls itself, on its pages and to harvesters.",
    "repository_identifier": (
        "A domain name of yours. It is part of every OAI identifier, so choose it before\n"
        "# anybody harvests."
    ),
    "admin_email": "Where the people who harvest you can write.",
    "base_url": "The public address, if the gateway is behind a proxy.",
    "host": 'Where `gateway serve` listens. "0.0.0.0" lets other machines in.',
    "port": "",
}
_EXAMPLES = {"base_url": "https://library.example.org"}
_SHAPES = {
    "name": "a name",
    "repository_identifier": "a domain name such as library.example.org",
    "admin_email": "an e-mail address",
}


def write_first_file(home: Path, **given: str) -> Path:
    """Settings that are not `given` are written as comments. An existing file is never touched."""
    for name, value in given.items():
        try:
            value.encode()
            load_settings(None, {}, **{name: value})
        except (SettingsError, UnicodeError):
            raise SettingsError(f"{value!r} is not {_SHAPES[name]}. Nothing was written.") from None
    text = _HEADING
    for name, comment in _COMMENTS.items():
        shown = given.get(name) or _EXAMPLES.get(name) or getattr(Settings, name)
        text += f"\n# {comment}\n" if comment else ""
        text += ("" if name in given else "# ") + tomli_w.dumps({name: shown})
    path = home / SETTINGS_FILE
    home.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise SettingsError(f"{path} exists already. Edit it, or choose another --home.") from None
    return path
