"""The six OAI-PMH verbs, each turning a request's arguments into a response."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from itertools import islice
from typing import TypeVar

from msgspec.structs import replace

from provider import elements
from provider.arguments import check_arguments, selection_of
from provider.errors import ProtocolError, shown
from provider.first_pages import first_page_length, leading_set
from provider.list_fast_path import ColumnRepository, page_of
from provider.repository import Entry, Format, Repository, Selection
from provider.tokens import Position, read_token, write_token
from schemas import GatewayError

# Tokens never expire, but some harvesters plan their retries by a stated date.
_PROMISED = timedelta(days=7)

_Key = TypeVar("_Key")


@dataclass(frozen=True, slots=True)
class PageLimits:
    """How much a page of a list holds at most. It always holds one record, however large."""

    records: int = 500
    size: int = 4_000_000
    """In bytes, before compression."""

    def __post_init__(self) -> None:
        if self.records < 1 or self.size < 1:
            raise GatewayError("The limits of a page, in records and in bytes, must be positive.")


class Responder:
    """Answers one request."""

    def __init__(self, repository: Repository, base_url: str, limits: PageLimits) -> None:
        self._repository = repository
        self._base_url = base_url
        self._limits = limits
        # First of all, so that whatever this response does not show is dated no earlier.
        self._now = repository.now()

    def answer(self, pairs: Iterable[tuple[str, str]]) -> bytes:
        """The response to a request with these arguments, legal or not."""
        arguments: dict[str, str] = {}
        try:
            arguments = check_arguments(pairs)
            verb = arguments["verb"].encode()
            body = [b"<%b>\n" % verb, *self._content(arguments), b"</%b>\n" % verb]
        except ProtocolError as fault:
            body = [elements.error(fault)]
        return elements.envelope(self._now, self._base_url, arguments, body)

    def _content(self, arguments: dict[str, str]) -> list[bytes]:
        match arguments["verb"]:
            case "Identify":
                return [elements.identify(self._repository.identity(), self._base_url)]
            case "ListMetadataFormats":
                formats = self._formats(arguments.get("identifier"))
                return [elements.metadata_format(each, self._base_url) for each in formats]
            case "GetRecord":
                return self._get_record(arguments["identifier"], arguments["metadataPrefix"])
            case "ListSets":
                return self._list_sets(self._position(arguments))
            case _:
                return self._list_records(self._position(arguments))

    def _formats(self, identifier: str | None) -> list[Format]:
        formats = list(self._repository.formats())
        if identifier is not None:
            formats = [each for each in formats if _is_served(self._item(identifier, each.prefix))]
        if not formats:
            raise ProtocolError("noMetadataFormats", "No metadata format is available.")
        return formats

    def _get_record(self, identifier: str, prefix: str) -> list[bytes]:
        self._check_format(prefix)
        entry = self._item(identifier, prefix)
        if not _is_served(entry):
            raise ProtocolError(
                "cannotDisseminateFormat",
                f"{shown(identifier)} cannot be had as {prefix}. "
                "Ask ListMetadataFormats with its identifier.",
            )
        return [xml for _, xml in elements.records([entry])]

    def _item(self, identifier: str, prefix: str) -> Entry:
        entry = self._repository.get(identifier, prefix)
        if entry is None:
            raise ProtocolError("idDoesNotExist", f"There is no item {shown(identifier)}.")
        return entry

    def _check_format(self, prefix: str) -> None:
        prefixes = [each.prefix for each in self._repository.formats()]
        if prefix not in prefixes:
            raise ProtocolError(
                "cannotDisseminateFormat",
                f"There is no format {shown(prefix)}. Choose from {', '.join(prefixes)}.",
            )

    def _list_sets(self, position: Position) -> list[bytes]:
        sets = sorted(self._repository.sets(), key=lambda each: each.spec)
        if not sets:
            raise _no_sets()
        rest = [each for each in sets if each.spec > position.after_set] or sets[-1:]
        listed = ((each.spec, elements.set_element(each)) for each in rest)
        page, following = self._page(listed, self._limits.records)
        if not position.cursor:
            # Only within the page, since tokens go by the order of setSpecs.
            specs = [each.spec for each in rest[: len(page)]]
            page.insert(0, page.pop(leading_set(self._repository, specs, self._limits.records)))
        position = replace(position, size=len(sets), after_set=following or "")
        return page + self._token(position, len(page), more=following is not None)

    def _list_records(self, position: Position) -> list[bytes]:
        selection = selection_of(position.query)
        self._check_format(selection.prefix)
        most = self._limits.records
        if not position.cursor:
            most = first_page_length(self._repository, selection, most)
        page, sent, following = self._records(selection, position.after, most)
        if not sent and position.cursor:
            # The rest of the list has left the selection since the token was given. A page cannot
            # be empty, and harvesters take an error here for a failure, so a record is repeated.
            page, sent, _ = self._records(selection, 0, 1)
        if not sent:
            if selection.set and not self._repository.sets():
                raise _no_sets()
            raise ProtocolError("noRecordsMatch", "No record matches these arguments.")
        if following is not None:
            size = position.size if position.cursor else self._repository.count(selection)
            position = replace(position, after=following, size=size)
        page += self._token(position, sent, more=following is not None)
        return page

    def _records(
        self, selection: Selection, after: int, most: int
    ) -> tuple[list[bytes], int, int | None]:
        """A page's XML, how many records it holds, and the change of the last if more follow."""
        repository = self._repository
        if not selection.headers_only and isinstance(repository, ColumnRepository):
            columns = repository.columns(selection, after, most + 1)
            page, sent = page_of(columns, most, self._limits.size)
            if sent == len(columns.changes):
                return page, sent, None
            # Many a client looks at the first page only, and huge records are not to be hoarded.
            if after and sent == most:
                repository.expect(selection, columns.changes[sent - 1], most + 1)
            return page, sent, columns.changes[sent - 1]
        render = elements.headers if selection.headers_only else elements.records
        entries = repository.entries(selection, after, most + 1)
        page, following = self._page(islice(render(entries), most + 1), most)
        return page, len(page), following

    def _page(
        self, items: Iterable[tuple[_Key, bytes]], most: int
    ) -> tuple[list[bytes], _Key | None]:
        """As many items as fit, and the key of the last of them if more follow."""
        page: list[bytes] = []
        last = None
        # A page that is allowed more records is allowed more bytes.
        room = self._limits.size * max(-(-most // self._limits.records), 1)
        for key, xml in items:
            room -= len(xml)
            if page and (room < 0 or len(page) == most):
                return page, last
            page.append(xml)
            last = key
        return page, None

    def _position(self, arguments: dict[str, str]) -> Position:
        if token := arguments.get("resumptionToken"):
            return read_token(token, arguments["verb"], self._repository.numbering())
        return Position(arguments)

    def _token(self, position: Position, sent: int, *, more: bool) -> list[bytes]:
        if not more and not position.cursor:
            return []
        reached = position.cursor + sent
        token, size = "", None
        if more:
            token = write_token(replace(position, cursor=reached), self._repository.numbering())
            # A record that changes meanwhile comes again at the end, so a list can grow.
            size = None if position.size is None else max(position.size, reached + 1)
        else:
            size = reached
        return [elements.resumption_token(token, position.cursor, size, self._now + _PROMISED)]


def _is_served(entry: Entry) -> bool:
    return entry.deleted or bool(entry.metadata)


def _no_sets() -> ProtocolError:
    return ProtocolError("noSetHierarchy", "This repository has no sets.")
