"""Settings: defaults, overruled by ``gateway.toml``, overruled by ``GATEWAY_*`` variables."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from difflib import get_close_matches
from pathlib import Path
from typing import Any, get_origin

import msgspec

from gateway.settings.access import AccessSettings
from gateway.settings.alerts import AlertSettings
from gateway.settings.assets import AssetSettings
from gateway.settings.core import CoreSettings
from gateway.settings.derivatives import DerivativeSettings
from gateway.settings.harvesting import HarvestingSettings
from gateway.settings.jobs import JobSettings
from gateway.settings.operations import OperationsSettings
from gateway.settings.pages import PageSettings
from gateway.settings.preservation import PreservationSettings
from gateway.settings.publishing import PublishingSettings
from gateway.settings.search import SearchSettings
from gateway.settings.sparql import SparqlSettings
from schemas.errors import GatewayError, nearest

__all__ = ["Settings", "SettingsError", "load_settings"]

SETTINGS_FILE = "gateway.toml"
DATABASE_FILE = "gateway.sqlite"
_PREFIX = "GATEWAY_"


class SettingsError(GatewayError):
    """A setting is unknown or has a value that cannot be used."""


@dataclass(frozen=True, kw_only=True)
class Settings(
    CoreSettings,
    PublishingSettings,
    HarvestingSettings,
    SearchSettings,
    PageSettings,
    AccessSettings,
    AssetSettings,
    DerivativeSettings,
    PreservationSettings,
    JobSettings,
    OperationsSettings,
    AlertSettings,
    SparqlSettings,
):
    """Every setting, under one flat set of names."""


_NAMES = [field.name for field in fields(Settings)]


def load_settings(
    home: Path | None, environ: Mapping[str, str] = os.environ, **overrides: object
) -> Settings:
    """The settings of `home`, with `overrides` above all else."""
    given = (_from_file(home / SETTINGS_FILE) if home else {}) | _from_environment(environ)
    _refuse_unknown(overrides, "the arguments")
    try:
        return msgspec.convert(given | overrides, Settings, strict=False)
    except msgspec.ValidationError as error:
        problem = str(error).replace("- at `$.", "for the setting `")
        raise SettingsError(
            f"{problem}. Correct it in {SETTINGS_FILE} or in its {_PREFIX}* variable."
        ) from None


def settings_text(data: bytes) -> str:
    """Windows editors write a byte-order mark, and PowerShell writes UTF-16."""
    return data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")


def _from_file(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return {}
    try:
        given = tomllib.loads(settings_text(data))
    except UnicodeDecodeError:
        raise SettingsError(f"{path} is not in UTF-8. Save it again as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{path} is not valid TOML: {error}.") from None
    _refuse_unknown(given, str(path))
    return given


def _refuse_unknown(given: Mapping[str, object], where: str) -> None:
    for name in given:
        if name not in _NAMES:
            raise SettingsError(f"Unknown setting {name!r} in {where}. {nearest(name, _NAMES)}")


def _from_environment(environ: Mapping[str, str]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for field in fields(Settings):
        variable = _PREFIX + field.name.upper()
        if (text := environ.get(variable)) is None:
            continue
        if get_origin(field.type) is tuple:
            given[field.name] = [part.strip() for part in text.split(",") if part.strip()]
        elif get_origin(field.type) is dict:
            given[field.name] = _inline_table(variable, text)
        else:
            given[field.name] = text
    _refuse_misspelt(environ)
    return given


def _inline_table(variable: str, text: str) -> object:
    try:
        return tomllib.loads(f"table = {text}")["table"]
    except tomllib.TOMLDecodeError:
        raise SettingsError(f'{variable} must be a TOML table, like {{key = "value"}}.') from None


def _refuse_misspelt(environ: Mapping[str, str]) -> None:
    """Other software sets GATEWAY_* variables too (CGI, Kubernetes), so only near misses fail."""
    known = [*_NAMES, "home"]
    for variable in environ:
        name = variable.removeprefix(_PREFIX).lower()
        if variable.startswith(_PREFIX) and name not in known:
            for meant in get_close_matches(name, known, n=1, cutoff=0.8):
                raise SettingsError(
                    f"Unknown setting {variable}. Did you mean {_PREFIX}{meant.upper()}?"
                )
