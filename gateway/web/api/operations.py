"""Declaring an operation of the API once, for both reading its request and describing it.

Any view of the application that is marked with `operation` appears in the OpenAPI document.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar, get_origin

import msgspec
from flask import Response, abort, request

F = TypeVar("F", bound=Callable[..., Any])
S = TypeVar("S", bound=msgspec.Struct)


class Problem(msgspec.Struct):
    """Why a request failed, and what to do next."""

    error: str


@dataclass(frozen=True, slots=True)
class Operation:
    """What the document says of a view, beside its route and its docstring."""

    returns: type | None
    query: type[msgspec.Struct] | None = None
    """Its fields are the query string's parameters."""
    body: type | None = None
    status: int = 200
    errors: Mapping[int, str] = field(default_factory=dict)
    """When each status is given, with a `Problem`."""
    needs_token: bool = False


def operation(returns: type | None, **details: Any) -> Callable[[F], F]:
    """Mark a view, beneath its route. `details` are the other fields of `Operation`."""

    def mark(view: F) -> F:
        vars(view)["api_operation"] = Operation(returns, **details)
        return view

    return mark


def operation_of(view: object) -> Operation | None:
    return getattr(view, "api_operation", None)


def arguments(kind: type[S]) -> S:
    """The query string as `kind`. An empty parameter is absent; a wrong one is a 400."""
    given: dict[str, object] = {}
    for each in msgspec.structs.fields(kind):
        if texts := [text for text in request.args.getlist(each.name) if text]:
            plain = getattr(each.type, "__origin__", each.type)
            is_list = list in (plain, get_origin(plain))
            given[each.name] = texts if is_list else texts[-1]
    try:
        return msgspec.convert(given, kind, strict=False)
    except msgspec.ValidationError as error:
        what, _, name = str(error).replace("`", "").rpartition(" - at $.")
        abort(400, f"The parameter {name} is wrong. {what}. See /api/openapi.json.")


def answer(body: object, status: int = 200) -> Response:
    return Response(msgspec.json.encode(body), status, content_type="application/json")
