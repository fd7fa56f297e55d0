"""Copying a file's entity declarations into the records that use them."""

import re

from crosswalks.readers.base import ReadError

MAX_RATIO = 100
FREE_BYTES = 32 * 1024**2
# The parser gives up on one record at about this size, so no record can cost much more.
_PARSER_LIMIT = 1_000_000

_DECLARATION = re.compile(rb"""<!ENTITY\s+([^\s<>]+)\s+("[^"]*"|'[^']*')""")
_REFERENCE = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos);)([^\s&;#<]+);")
_HIDDEN_AMPERSAND = re.compile(rb"&#(?:0*38|x0*26);")


class Entities:
    """The parser bounds what one record expands to. This bounds the sum over a file."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._doctype = b""
        self._sizes: dict[bytes, int] = {}
        self._added = 0

    def declare(self, doctype: bytes) -> None:
        self._doctype = doctype if b"<!ENTITY" in doctype else b""
        self._sizes = {}
        declared = _DECLARATION.findall(self._doctype)
        pending = dict.fromkeys((name for name, _ in declared), _PARSER_LIMIT)
        for name, text in declared:
            # An entity that is used before it is declared is taken to be as large as can be.
            inner = _REFERENCE.findall(_HIDDEN_AMPERSAND.sub(b"&", text))
            size = len(text) + sum(self._sizes.get(each, pending.get(each, 0)) for each in inner)
            self._sizes.setdefault(name, min(size, _PARSER_LIMIT))

    def with_declarations(self, record: bytes, bytes_read: int) -> bytes:
        """`record` behind the file's DOCTYPE, if it refers to an entity."""
        if not self._doctype or not (used := _REFERENCE.findall(record)):
            return record
        expansion = sum(self._sizes.get(name, 0) for name in used)
        self._added += len(self._doctype) + min(expansion, _PARSER_LIMIT)
        if self._added > FREE_BYTES + MAX_RATIO * bytes_read:
            raise ReadError(
                f"{self._name} has entities that expand to over {MAX_RATIO} times its size, which "
                f"is the limit, so it was not read past byte {bytes_read}. Save it without them."
            )
        return self._doctype + record
