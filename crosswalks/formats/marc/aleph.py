"""Parsing one record in Aleph's sequential format."""

import re

from crosswalks.formats.marc.encodings import decode
from crosswalks.formats.marc.record import SUBFIELD, MarcError, MarcRecord
from crosswalks.formats.marc.repairs import from_fields, plain

_LINE = re.compile(r"(\d{9}) (...)(..) .(?: (.*))?", re.DOTALL)
# Aleph cuts a long field in pieces. $$9^ marks a cut between subfields, $$9^^ one within.
_CONTINUATION = re.compile("\x1f9\\^(?:(\\^\x1f.)|(?=\x1f))")


def parse(data: bytes, encoding: str | None = None) -> MarcRecord:
    """Decodes one record, naming each repair. With no 001, the system number becomes it."""
    repairs: list[str] = []
    leader = number = ""
    pieces: list[list[str]] = []  # Each field's tag, then the pieces of its content.
    for line in plain(decode(data, encoding, repairs)[0]).replace("$$", SUBFIELD).split("\n"):
        if not (match := _LINE.fullmatch(line)):
            if not pieces:
                raise MarcError(f"{line[:40]!r} is not a field: it has no system number and tag.")
            repairs.append("line-breaks")
            pieces[-1].append(" " + line)
            continue
        number, tag, indicators, text = match.groups("")
        if tag == "LDR":
            leader = text if text[24:].strip() else text[:24]
        elif SUBFIELD not in text and (tag < "010" or not tag.isdigit()):
            pieces.append([tag, text.replace("^", " ")])
        elif pieces and pieces[-1][0] == tag and (cut := _CONTINUATION.match(text)):
            pieces[-1].append((" " if cut[1] else "") + text[cut.end() :])
        else:
            pieces.append([tag, indicators + text])
    fields = [(tag, "".join(content)) for tag, *content in pieces]
    if not any(tag == "001" and content.strip() for tag, content in fields) and number.strip("0"):
        fields = [("001", number), *(field for field in fields if field[0] != "001")]
    return from_fields(leader, fields, repairs)
