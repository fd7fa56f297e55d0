"""Paging of the workbench's long lists."""

from collections.abc import Sequence
from typing import TypeVar

from flask import request

T = TypeVar("T")


def page_of(items: Sequence[T], size: int) -> tuple[Sequence[T], int, int]:
    """The items on ``page`` or the nearest page that exists, its number, and the last one's."""
    pages = max(1, -(-len(items) // size))
    page = max(1, position("page", most=pages))
    return items[(page - 1) * size : page * size], page, pages


def position(name: str, *, most: int = 2**62) -> int:
    """A parameter that says where a list goes on, within what a database takes. 0 if absent."""
    return min(max(request.args.get(name, 0, type=int), 0), most)
