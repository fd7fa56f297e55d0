"""Template filters for the workbench's times and messages."""

import time

from babel.dates import format_timedelta
from flask import Blueprint

from gateway.web.permissions import sees_whole
from gateway.web.report_wording import without_commands
from gateway.web.translations import current_language, gettext

blueprint = Blueprint("wording", __name__)
blueprint.add_app_template_global(sees_whole)


@blueprint.app_template_filter()
def in_plain_words(message: str) -> str:
    """An error or warning in the user's language, without its advice on flags and commands."""
    return current_language().reports.translate(without_commands(message))


@blueprint.app_template_filter()
def from_now(seconds: float) -> str:
    """Such as "3 hours ago" or "in 2 days"."""
    gap = int(seconds - time.time())
    if abs(gap) < 60:
        return gettext("just now")
    return format_timedelta(gap, add_direction=True, locale=current_language().locale)
