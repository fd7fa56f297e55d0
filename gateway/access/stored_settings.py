"""The few settings that can be changed in the browser. They overrule the file and environment."""

import base64
import re
from collections.abc import Mapping
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gateway.access.errors import AccessError
from gateway.access.identity import Identity
from gateway.access.names import checked_label
from gateway.access.policy import change_policy, current_policy
from gateway.settings import Settings, SettingsError, load_settings
from gateway.system.atomic_files import replacing

if TYPE_CHECKING:
    from gateway.application import Gateway


LARGEST_LOGO = 500_000

_CHANGEABLE = {
    "name": "a name",
    "tagline": "a line of text",
    "colour": "a colour such as #17565c",
    "repository_identifier": "a domain name such as library.example.org",
    "admin_email": "an e-mail address",
}
_LOGO = "logo"
_IMAGES = {
    "png": rb"\x89PNG\r\n\x1a\n",
    "jpg": rb"\xff\xd8\xff",
    "gif": rb"GIF8[79]a",
    "webp": rb"RIFF....WEBP",
    "svg": rb"(\xef\xbb\xbf)?\s*(?=<).{0,4000}?<svg[\s>]",
}


def change_settings(gateway: "Gateway", given: Mapping[str, str], *, by: Identity) -> None:
    """An empty value gives a setting back to the file and the environment."""
    by.require("settings")
    changes = {name: checked_label(given[name]) for name in _CHANGEABLE if name in given}
    for name, value in changes.items():
        try:
            load_settings(None, {}, **({name: value} if value else {}))
        except SettingsError:
            raise AccessError(f"{value!r} is not {_CHANGEABLE[name]}. Nothing was saved.") from None
    _keep(gateway, changes)


def settings_in_force(gateway: "Gateway") -> Settings:
    """The gateway's settings under those that were changed in the browser, but for the logo."""
    stored = current_policy(gateway).settings
    changes: dict[str, Any] = {name: stored[name] for name in _CHANGEABLE if name in stored}
    return replace(gateway.settings, **changes)


def set_logo(gateway: "Gateway", image: bytes | None, *, by: Identity) -> None:
    """None removes the uploaded logo."""
    by.require("settings")
    with gateway.store.transaction():
        if image is None:
            gateway.store.documents.remove(_LOGO, "")
            _keep(gateway, {_LOGO: ""})
        else:
            _keep(gateway, {_LOGO: f"{sha256(image).hexdigest()[:16]}.{_image_type(image)}"})
            gateway.store.documents.put(_LOGO, "", base64.b64encode(image).decode())


def logo_file(gateway: "Gateway", name: str) -> Path:
    """This machine's copy of the uploaded logo, made from the store if it is missing."""
    path = gateway.home / "cache" / f"logo-{name}"
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        with replacing(path, contested=True) as file:
            file.write(base64.b64decode(gateway.store.documents.get(_LOGO) or ""))
    return path


def _keep(gateway: "Gateway", changes: Mapping[str, str]) -> None:
    with gateway.store.transaction():
        settings = {**current_policy(gateway).settings, **changes}
        change_policy(gateway, settings={name: text for name, text in settings.items() if text})


def _image_type(image: bytes) -> str:
    if len(image) > LARGEST_LOGO:
        raise AccessError(f"A logo can have up to {LARGEST_LOGO // 1000} kB. Choose a smaller one.")
    for suffix, signature in _IMAGES.items():
        if re.match(signature, image, re.DOTALL):
            return suffix
    raise AccessError("That file is not an SVG, PNG, JPEG, GIF or WebP image. Choose another.")
