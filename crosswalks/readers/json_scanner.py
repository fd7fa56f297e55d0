"""A streaming JSON scanner that reads one value at a time and continues after a bad one."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple, TextIO

from crosswalks.readers.base import ReadError, Reading

MAX_DEPTH = 64
MAX_VALUE_BYTES = 64 * 1024 * 1024

_WINDOW = 256 * 1024
_BETWEEN = re.compile(r"[\s,\x1e]*")
_decode = json.JSONDecoder(strict=False).raw_decode


class Scanned(NamedTuple):
    value: Any
    text: str
    line: int
    problem: str | None = None


class JsonScanner:
    def __init__(self, text: TextIO, reading: Reading) -> None:
        self._stream, self._name = text, reading.name
        self._text, self._at = "", 0
        self._indent = "\n"
        self._cut_off = False
        self.line = 1

    def _more(self) -> bool:
        held = len(self._text) - self._at
        if held > MAX_VALUE_BYTES:
            raise ReadError(
                f"{self._name}, line {self.line}: a JSON value is larger than the limit of "
                f"{MAX_VALUE_BYTES >> 20} MB. Export the records as an array, or one a line."
            )
        if more := self._stream.read(max(_WINDOW, held // 2)):
            self._text, self._at = self._text[self._at :] + more, 0
        return bool(more)

    def skip(self, length: int) -> str:
        taken = self._text[self._at : self._at + length]
        self._at += length
        self.line += taken.count("\n")
        return taken

    def peek(self, length: int = 1) -> str:
        """The start of what comes next, after any white space and commas."""
        while True:
            between = _BETWEEN.match(self._text, self._at)
            end = between.end() if between else self._at
            if len(self._text) - end >= length or not self._more():
                break
        _, newline, indent = self.skip(end - self._at).rpartition("\n")
        if newline:
            self._indent = newline + indent
        return self._text[self._at : self._at + length]

    def value(self) -> Scanned:
        """The next value. A bad one reaches to the next object that is indented like it."""
        line = self.line
        while True:
            try:
                value, end = _decode(self._text, self._at)
            except json.JSONDecodeError as error:
                cut = error.pos > len(self._text) - 16 or error.msg.startswith("Unterminated")
                where = line + self._text.count("\n", self._at, error.pos)
                if cut and self._more():
                    continue
                problem = f"Line {where} is not valid JSON: {error.msg.removesuffix(' at')}."
            except RecursionError:
                problem = f"The JSON is nested more than {MAX_DEPTH} levels deep, the limit."
            except ValueError:
                problem = "The JSON holds a number of thousands of digits."
            else:
                return Scanned(value, self.skip(end - self._at), line)
            problem += " Correct it and import the file again."
            return Scanned(None, self._skip_bad(), line, problem)

    def _skip_bad(self) -> str:
        while (end := self._text.find(self._indent + "{", self._at + 1)) < 0:
            if not self._more():
                end, self._cut_off = len(self._text), True
                break
        return self.skip(end - self._at)

    def elements(self) -> Iterator[Scanned]:
        """The values of the array whose bracket was just skipped."""
        while (first := self.peek()) and first != "]":
            yield self.value()
        if not first and not self._cut_off:
            raise ReadError(
                f"{self._name} breaks off at line {self.line}, inside an array. "
                "Get a whole copy and import it again."
            )
        self.skip(len(first))
