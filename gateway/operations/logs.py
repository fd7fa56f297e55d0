"""The log of a long-running process, as text or JSON, on standard error.

A message may carry named facts: ``log.info("request", extra={"facts": {"status": 200}})``.
"""

import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from gateway.settings.operations import OperationsSettings

_OUR_PACKAGES = ("gateway", "harvester", "provider", "crosswalks", "schemas")
# Partners' addresses turn up in error messages, with whatever credentials they were given.
_USER_INFO = re.compile(r"(?<=://)[^/?#\s]+@")
_SECRET_ARGUMENT = re.compile(
    r"([?&;](?!resumptionToken=)[\w.-]{0,40}(?:key|token|ticket|secret|password|passwd)=)[^&#\s]+",
    re.IGNORECASE,
)
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_BARE = re.compile(r"[\w./:<>@%&=,*+-]+")


@contextmanager
def logging_to_stderr(settings: OperationsSettings) -> Iterator[None]:
    """Other libraries are heard from warnings up: below that they quote requests and SQL."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Json() if settings.log_format == "json" else _Text())
    handler.setLevel(settings.log_level.upper())
    loggers = {logger: logger.level for logger in map(logging.getLogger, _OUR_PACKAGES)}
    for logger in loggers:
        logger.setLevel(handler.level)
    logging.root.addHandler(handler)
    logging.captureWarnings(True)
    try:
        yield
    finally:
        logging.captureWarnings(False)
        logging.root.removeHandler(handler)
        for logger, level in loggers.items():
            logger.setLevel(level)


def without_secrets(text: str) -> str:
    """`text` with the credentials in its URLs masked."""
    return _SECRET_ARGUMENT.sub(r"\1***", _USER_INFO.sub("***@", text))


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": _time(record),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": without_secrets(record.getMessage()),
            **getattr(record, "facts", {}),
        }
        if record.exc_info:
            entry["exception"] = without_secrets(self.formatException(record.exc_info))
        return json.dumps(entry, default=str)


class _Text(logging.Formatter):
    """Only a real entry begins at the margin, so that data cannot pass for one."""

    def format(self, record: logging.LogRecord) -> str:
        facts = (f"{name}={_quoted(value)}" for name, value in getattr(record, "facts", {}).items())
        lines = [" ".join((_time(record), record.levelname, record.getMessage(), *facts))]
        if record.exc_info:
            lines += self.formatException(record.exc_info).splitlines()
        return "\n    ".join(_CONTROL.sub(_escaped, without_secrets(line)) for line in lines)


def _time(record: logging.LogRecord) -> str:
    moment = datetime.fromtimestamp(record.created, UTC)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _quoted(value: object) -> str:
    return text if _BARE.fullmatch(text := str(value)) else json.dumps(text, ensure_ascii=False)


def _escaped(match: re.Match[str]) -> str:
    return match[0].encode("unicode_escape").decode()
