"""The names of accounts, groups and address ranges, and the labels beside them."""

import re
import unicodedata

from gateway.access.errors import AccessError
from schemas.text import clean_text

_NAME = re.compile(r"\w[\w.@+'-]{0,99}")
_LONGEST_LABEL = 200


def folded(name: str) -> str:
    """The one spelling under which a name is kept."""
    return unicodedata.normalize("NFC", name.strip().lower())


def is_name(name: str) -> bool:
    return _NAME.fullmatch(name) is not None


def checked_name(name: str) -> str:
    if not is_name(name := folded(name)):
        raise AccessError(
            f"{name[:120]!r} cannot be a name. Use up to 100 letters, digits and . _ - + ' @, "
            "starting with a letter or digit, and no spaces."
        )
    return name


def checked_label(text: str) -> str:
    if len(text := clean_text(text)) > _LONGEST_LABEL:
        raise AccessError(f"{text[:30]!r}… is too long. Use up to {_LONGEST_LABEL} characters.")
    return text
