"""Depositing over HTTP: a request's body as a file, and receipts that stand for files sent.

Many files make one edition in two steps: each is sent for a receipt, then the receipts together.
"""

from collections.abc import Iterable
from dataclasses import replace

import msgspec
from flask import current_app, request
from itsdangerous import BadData, URLSafeTimedSerializer

from gateway.model.editions import File
from gateway.records.asset_removal import GRACE_SECONDS
from gateway.records.deposits import replaced_file
from gateway.records.errors import EditError
from gateway.records.new_files import NewFile, receive
from gateway.web.context import current_gateway
from gateway.web.permissions import stored_record
from gateway.web.translations import gettext


def with_body(new: NewFile) -> NewFile:
    """`new` with the request's body as its content, unless it is only an address."""
    if new.url:
        return new
    if request.mimetype == "multipart/form-data":
        raise EditError("Send the file itself as the body, not a form. With curl, use -T.")
    return replace(new, content=request.stream, size=request.content_length)


def receipt_for(record_id: str, new: NewFile) -> str:
    """Keep a file's bytes. The receipt is signed, or anybody who knew a SHA-256 could claim it."""
    gateway = current_gateway()
    file = receive(gateway, new, replaced_file(gateway, stored_record(record_id), new.path))
    return _signer(record_id).dumps(msgspec.to_builtins(file))


def files_for(record_id: str, receipts: Iterable[str]) -> list[File]:
    signer = _signer(record_id)
    try:
        return [msgspec.convert(signer.loads(each, GRACE_SECONDS), File) for each in receipts]
    except BadData:
        raise EditError(
            gettext("An upload has expired, or was for another record. Send the files again.")
        ) from None


def _signer(record_id: str) -> URLSafeTimedSerializer:
    return URLSafeTimedSerializer(current_app.secret_key or "", salt=f"file receipt {record_id}")
