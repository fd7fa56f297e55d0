"""One record in Aleph's sequential format."""

import re

from crosswalks.marc.encodings import decode
from crosswalks.marc.mending import from_fields, plain
from crosswalks.marc.record import SUBFIELD, Field, MarcError, MarcRecord

__all__ = ["parse"]

_LINE = re.compile(r"(\d{9}) (...)(..) .(?: (.*))?", re.DOTALL)
# Aleph cuts a long field in pieces. $$9^ marks a cut between subfields, $$9^^ one within.
_CONTINUATION = re.compile("\x1f9\\^(?:(\\^\x1f.)|(?=\x1f))")


def parse(data: bytes, encoding: str | None = None) -> MarcRecord:
    """Decodes one record, naming each repair. With no 001, the system number becomes it."""
    repairs: list[str] = []
    leader = number = ""
    fields: list[Field] = []
    for line in plain(decode(data, encoding, repairs)[0]).split("\n"):
        if not (match := _LINE.fullmatch(line)):
            if not fields:
                raise MarcError(f"{line[:40]!r} is not a field: it has no system number and tag.")
            repairs.append("line-breaks")
            _extend_last(fields, " " + line.replace("$$", SUBFIELD))
            continue
        number, tag, indicators, text = match.groups("")
        text = text.replace("$$", SUBFIELD)
        if tag == "LDR":
            leader = text if text[24:].strip() else text[:24]
        elif SUBFIELD not in text and (tag < "010" or not tag.isdigit()):
            fields.append((tag, text.replace("^", " ")))
        elif fields and fields[-1][0] == tag and (cut := _CONTINUATION.match(text)):
            _extend_last(fields, (" " if cut[1] else "") + text[cut.end() :])
        else:
            fields.append((tag, indicators + text))
    if not any(tag == "001" and content.strip() for tag, content in fields) and number.strip("0"):
        fields = [("001", number), *(field for field in fields if field[0] != "001")]
    return from_fields(leader, fields, repairs)


def _extend_last(fields: list[Field], text: str) -> None:
    tag, content = fields[-1]
    fields[-1] = tag, content + text
