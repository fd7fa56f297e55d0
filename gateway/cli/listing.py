"""Printing one list either as a table or as JSON."""

from collections.abc import Mapping, Sequence

from gateway.cli import kit


def print_rows(rows: Sequence[Mapping[str, object]], as_json: bool, *columns: str) -> None:
    """The JSON has every field; the table only `columns`."""
    if as_json:
        kit.print_json(rows)
    else:
        headings = [column.replace("_", " ") for column in columns]
        kit.print_table(headings, ([_cell(row[column]) for column in columns] for row in rows))


def _cell(value: object) -> object:
    if isinstance(value, Mapping):
        return " ".join(f"{name}={text}" for name, text in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(map(str, value))
    return "" if value is None else value
