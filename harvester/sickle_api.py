"""Sickle's response, iterator and exception classes, filled from our transport and repairs."""

import io
import logging
from functools import cache, cached_property
from typing import Any

import requests
from lxml import etree
from sickle import oaiexceptions
from sickle.iterator import VERBS_ELEMENTS, OAIItemIterator, OAIResponseIterator
from sickle.response import OAIResponse

from harvester.errors import BadResponse, HarvestError, ProtocolError, Unreachable
from harvester.list_progress import ListProgress
from harvester.repaired_tree import repaired_tree
from harvester.response import Response
from harvester.transport import Reply
from schemas import Item, Original
from schemas.xml_encoding import to_utf8

log = logging.getLogger("harvester")

_BY_CODE = {
    "badArgument": (oaiexceptions.BadArgument,),
    "badResumptionToken": (oaiexceptions.BadResumptionToken,),
    "badVerb": (oaiexceptions.BadVerb,),
    "cannotDisseminateFormat": (oaiexceptions.CannotDisseminateFormat,),
    "idDoesNotExist": (oaiexceptions.IdDoesNotExist,),
    # Sickle documents the first, but misspells it and so raises the second.
    "noMetadataFormats": (oaiexceptions.NoMetadataFormat, oaiexceptions.OAIError),
    "noRecordsMatch": (oaiexceptions.NoRecordsMatch,),
    "noSetHierarchy": (oaiexceptions.NoSetHierarchy,),
}


class RepairedResponse(OAIResponse):  # type: ignore[misc]
    """Sickle's `OAIResponse`, which also has the fields of our `Response`."""

    def __init__(self, reply: Reply, response: Response, params: dict[str, str]) -> None:
        super().__init__(_http_response(reply), params)
        self._reply = reply
        self.parsed = response
        self.date, self.items, self.token = response.date, response.items, response.token
        self.size, self.error, self.repairs = response.size, response.error, response.repairs

    @property
    def raw(self) -> str:
        """The server's own text, decoded by the encoding that it really has."""
        return to_utf8(self._reply.body, self._reply.charset)[0].decode(errors="replace")

    @cached_property
    def xml(self) -> etree._Element:
        """The repaired response, without the records that cannot be read."""
        for item in self.items:
            if item.problem:
                name = item.header.identifier if item.header else "a record"
                log.warning("Left out %s from %s: %s.", name, self._reply.url, item.problem)
        return repaired_tree(self._reply.body, self.params["verb"], self._reply.charset)


class ItemIterator(OAIItemIterator):  # type: ignore[misc]
    """Sickle's iterator over items, which raises `BadResponse` if a list goes in circles."""

    def __init__(self, sickle: Any, params: dict[str, str], ignore_deleted: bool = False) -> None:
        self.unreadable: list[Item] = []
        """The records left out so far, each with its `problem` and its bytes."""
        self._progress = ListProgress(sickle.limits.empty_pages)
        super().__init__(sickle, params, ignore_deleted)

    def _next_response(self) -> None:
        super()._next_response()
        page: Response = self.oai_response.parsed
        self.unreadable += [item for item in page.items if item.problem]
        found = self.oai_response.xml.findall(f"*/{self.sickle.oai_namespace}{self.element}")
        if self.verb == "GetRecord" and not found:
            why = self.unreadable[0].problem if self.unreadable else "the response holds none"
            raise BadResponse(f"{self.sickle.url} answered GetRecord with no record: {why}.")
        self._items = iter(())
        _refuse_circle(self._progress, page, found, self.sickle.url)
        self._items = iter(found)


class ResponseIterator(OAIResponseIterator):  # type: ignore[misc]
    """Sickle's iterator over pages, which raises `BadResponse` if a list goes in circles."""

    oai_response: Any

    def __init__(self, sickle: Any, params: dict[str, str], ignore_deleted: bool = False) -> None:
        self._progress = ListProgress(sickle.limits.empty_pages)
        super().__init__(sickle, params, ignore_deleted)

    def _next_response(self) -> None:
        super()._next_response()
        response = self.oai_response
        path = f"*/{self.sickle.oai_namespace}{VERBS_ELEMENTS[self.verb]}"
        # A page of records needs no tree, and a caller who saves `raw` loses none of them.
        found = [] if response.items else response.xml.findall(path)
        self.oai_response = None
        _refuse_circle(self._progress, response.parsed, found, self.sickle.url)
        self.oai_response = response


GUARDED_ITERATORS = {OAIItemIterator: ItemIterator, OAIResponseIterator: ResponseIterator}


def _refuse_circle(
    progress: ListProgress, page: Response, found: list[etree._Element], url: str
) -> None:
    if not page.items:  # Sets and formats have no headers, so their XML tells them apart.
        entries = [Item(Original("xml", etree.tostring(entry))) for entry in found]
        page = Response(page.xml, items=entries, token=page.token)
    progress.see(page)
    if progress.circle:
        raise BadResponse(
            f"The list from {url} never ends: {progress.circle}.",
            "Send this message to the repository's administrator.",
        )


def sickle_error(error: HarvestError) -> HarvestError:
    """`error` as an instance of both its own class and the one that Sickle would raise."""
    others: tuple[type, ...]
    if isinstance(error, ProtocolError):
        others = _BY_CODE.get(error.code, (oaiexceptions.OAIError,))
    elif isinstance(error, Unreachable):
        # We give one error for a failed connection and a silent server; Sickle's users catch two.
        others = (requests.ConnectionError, requests.Timeout)
    elif isinstance(error, BadResponse) and error.status >= 400:
        others = (requests.HTTPError,)
    else:
        return error
    own: type = error.__class__
    combined = _subclass((own, *others))
    both = combined.__new__(combined)
    both.args = error.args
    vars(both).update(vars(error), request=None, response=None)
    if isinstance(error, BadResponse):
        answer = vars(both)["response"] = requests.Response()
        answer.status_code = error.status
    return both


@cache
def _subclass(bases: tuple[type, ...]) -> type[HarvestError]:
    return type(bases[0].__name__, bases, {"__module__": bases[0].__module__})


def _http_response(reply: Reply) -> requests.Response:
    response = requests.Response()
    response.url, response.status_code, response.headers = reply.url, reply.status, reply.headers
    response.encoding = reply.charset
    response.raw = io.BytesIO(reply.body)
    return response
