"""Template filters for the workbench's times and messages."""

import re
import time

from babel.dates import format_timedelta
from flask import Blueprint

from gateway.web.permissions import sees_whole
from gateway.web.translations import current_language, gettext

blueprint = Blueprint("wording", __name__)
blueprint.add_app_template_global(sees_whole)

_FLAG = re.compile(r",? with --(?:source|encoding)(?=[.;])|, or now with --force")
_CLAUSE_END = re.compile(r"(?<=[.;]) ")
_COMMAND = re.compile(r"`(?:gateway|source) |(?<!\S)--[a-z]{2}")


@blueprint.app_template_filter()
def in_plain_words(message: str) -> str:
    """A message without its advice on flags and commands, which is of no use in a browser."""
    first, *rest = _CLAUSE_END.split(_FLAG.sub("", message))
    text = " ".join([first, *(clause for clause in rest if not _COMMAND.search(clause))])
    return text[:-1] + "." if rest and text.endswith(";") else text


@blueprint.app_template_filter()
def from_now(seconds: float) -> str:
    """Such as "3 hours ago" or "in 2 days"."""
    gap = int(seconds - time.time())
    if abs(gap) < 60:
        return gettext("just now")
    return format_timedelta(gap, add_direction=True, locale=current_language().locale)
