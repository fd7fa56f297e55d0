"""Reloading the settings that were changed in the browser, on any machine."""

from dataclasses import replace

from flask import Flask, current_app

from gateway.access.policy import Policy
from gateway.access.stored_settings import logo_file
from gateway.settings import Settings
from gateway.web.context import current_gateway


def prepare(app: Flask) -> None:
    app.extensions["configured_settings"] = app.extensions["gateway"].settings
    app.extensions["stored_settings"] = {}

    @app.url_defaults
    def version_logo(endpoint: str, values: dict[str, object]) -> None:
        if endpoint == "theme.logo" and (logo := app.extensions["stored_settings"].get("logo")):
            values["v"] = logo


def configured_settings() -> Settings:
    """The settings as the file and the environment give them."""
    settings: Settings = current_app.extensions["configured_settings"]
    return settings


def follow_settings(policy: Policy) -> None:
    if policy.settings == current_app.extensions["stored_settings"]:
        return
    gateway, changes = current_gateway(), dict(policy.settings)
    if "logo" in changes:
        changes["logo"] = str(logo_file(gateway, changes["logo"]))
    gateway.settings = settings = replace(configured_settings(), **changes)  # type: ignore[arg-type]
    has_logo = (gateway.home / settings.logo).is_file()
    current_app.jinja_env.globals.update(settings=settings, has_logo=has_logo)
    current_app.extensions["stored_settings"] = policy.settings
