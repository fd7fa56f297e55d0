"""Spreadsheet cells: joining and splitting multiple values, and escaping formulas."""

import re
from collections.abc import Iterable

_FORMULA = re.compile(r"'*[=+\-@\t\r＝＋－＠]")
_BAR_BEFORE_BAR = re.compile(r"\|(?=\\*\|)")
_ESCAPED_BAR = re.compile(r"\|\\(?=\\*\|)")


def guard_cell(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would calculate it."""
    return "'" + text if _FORMULA.match(text) else text


def unguard_cell(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def join_values(texts: Iterable[str]) -> str:
    """One cell. Bars within a text are parted by a backslash, so they divide nothing."""
    return guard_cell(
        " || ".join(_BAR_BEFORE_BAR.sub(r"|\\", text) if "|" in text else text for text in texts)
    )


def split_values(cell: str) -> list[str]:
    cell = unguard_cell(cell.strip())
    if "|" not in cell:
        return [cell]
    return [_ESCAPED_BAR.sub("|", text) for text in cell.split("||")]
