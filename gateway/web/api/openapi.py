"""The OpenAPI document, made from the application's routes and the types that they use."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

import msgspec
from flask import Flask, Response, current_app, request
from werkzeug.routing import Rule

from gateway import __version__
from gateway.web.api.operations import Operation, Problem, answer, operation_of
from gateway.web.context import current_gateway

_VARIABLE = re.compile(r"<(?:[^<>:]+:)?([^<>]+)>")


def serve_document() -> Response:
    title = current_gateway().settings.name
    return answer(openapi_document(current_app, title, request.url_root.rstrip("/")))


def openapi_document(app: Flask, title: str, base_url: str) -> dict[str, Any]:
    marked = list(_marked_routes(app))
    used = (kind for *_, each in marked for kind in (each.returns, each.body) if kind)
    kinds = list(dict.fromkeys((Problem, *used)))
    references, schemas = msgspec.json.schema_components(
        kinds, ref_template="#/components/schemas/{name}"
    )
    content = {
        kind: {"application/json": {"schema": reference}}
        for kind, reference in zip(kinds, references, strict=True)
    }
    # A body that is a file is sent as it is.
    content[bytes] = {"application/octet-stream": {}}
    paths: dict[str, dict[str, Any]] = {}
    for rule, view, each in marked:
        methods = sorted((rule.methods or set()) - {"HEAD", "OPTIONS"})
        for method in map(str.lower, methods):
            name = rule.endpoint.replace(".", "_") + (f"_{method}" if len(methods) > 1 else "")
            described = {"operationId": name, **_describe(rule, view, each, content)}
            paths.setdefault(_VARIABLE.sub(r"{\1}", rule.rule), {})[method] = described
    components: dict[str, Any] = {"schemas": schemas}
    if any(each.needs_token for *_, each in marked):
        components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    return {
        "openapi": "3.1.0",
        "info": {"title": title, "version": __version__},
        "servers": [{"url": base_url}],
        "paths": paths,
        "components": components,
    }


def _marked_routes(app: Flask) -> Iterator[tuple[Rule, object, Operation]]:
    for rule in sorted(app.url_map.iter_rules(), key=lambda rule: rule.rule):
        view = app.view_functions.get(rule.endpoint)
        if each := operation_of(view):
            yield rule, view, each


def _describe(
    rule: Rule, view: object, each: Operation, content: dict[type, Any]
) -> dict[str, Any]:
    summary, _, description = (inspect.getdoc(view) or "").partition("\n\n")
    success: dict[str, Any] = {"description": "Done."}
    if each.returns:
        success["content"] = content[each.returns]
    failures = {
        str(status): {"description": text, "content": content[Problem]}
        for status, text in each.errors.items()
    }
    in_path = [
        {"name": name, "in": "path", "required": True, "schema": {"type": "string"}}
        for name in _VARIABLE.findall(rule.rule)
    ]
    described: dict[str, Any] = {
        "summary": summary,
        "description": description,
        "parameters": [*in_path, *(_parameters(each.query) if each.query else ())],
        "requestBody": each.body and {"required": True, "content": content[each.body]},
        "responses": {str(each.status): success, **failures},
        "security": each.needs_token and [{"token": []}],
    }
    return {key: value for key, value in described.items() if value}


def _parameters(kind: type[msgspec.Struct]) -> Iterator[dict[str, Any]]:
    whole = msgspec.json.schema(kind)["$defs"][kind.__name__]
    for name, schema in whole["properties"].items():
        yield {
            "name": name,
            "in": "query",
            "required": name in whole["required"],
            "description": schema.pop("description", ""),
            "schema": schema,
        }
