"""Parsing one MARCMaker record, with its ``{mnemonics}`` for MARC-8 characters."""

import re
from html.entities import name2codepoint

from crosswalks.formats.marc.encodings import decode
from crosswalks.formats.marc.marc8 import decode_marc8
from crosswalks.formats.marc.record import SUBFIELD, MarcError, MarcRecord
from crosswalks.formats.marc.repairs import from_fields, plain

_NAMES_FROM_BYTE = {
    0x1B: "esc",
    0x24: "dollar",
    0x5C: "bsol",
    0x7B: "lcub - rcub",
    0x88: "nsb nse - - - joiner nonjoin",
    0xA1: "Lstrok Ostrok Dstrok THORN AElig OElig softsign middot flat reg plusmn Ohorn Uhorn "
    "mlrhring - mllhring lstrok ostrok dstrok thorn aelig oelig hardsign inodot pound eth - "
    "ohorn uhorn - - deg scriptl phono copy sharp iquest iexcl eszett euro",
    0xE0: "hooka grave acute circ tilde macr breve dot uml caron ring llig rlig rcommaa dblac "
    "candra cedil ogon dotb dbldotb ringb dblunder under commab rcedil breveb ldbltil rdbltil "
    "- - commaa",
}
_BYTES = {
    name.encode(): bytes([byte])
    for first, names in _NAMES_FROM_BYTE.items()
    for byte, name in enumerate(names.split(), first)
}
_MNEMONIC = re.compile(rb"\{(\w+)\}")
_UNICODE_MNEMONIC = re.compile(r"\{(?:U\+([0-9A-Fa-f]{4,5})|([A-Za-z]{3,8}))\}")
_ASCII_RUN = re.compile("[\x00-\x7f]+")
_LINE = re.compile(r"\s*=(\w{3})(?:\t| {0,2})(.*)", re.DOTALL)


def parse(data: bytes, encoding: str | None = None) -> MarcRecord:
    """Decodes one record, naming each repair. Raises `MarcError`."""
    repairs: list[str] = []
    lines: list[list[str]] = []
    for line in plain(decode(data, encoding, repairs)[0]).split("\n"):
        if match := _LINE.match(line):
            lines.append([match[1], match[2]])
        elif lines:
            lines[-1].append(line.strip())  # A long field, wrapped.
        else:
            raise MarcError(f"{line[:40]!r} is not a field: it should begin like '=245  '.")
    leader, fields = "", []
    for tag, *parts in lines:
        content = " ".join(parts)
        if tag in ("LDR", "000"):
            leader = content.replace("\\", " ")
            leader = leader if leader[24:].strip() else leader[:24]
            continue
        if tag < "010":
            content = content.replace("\\", " ")
        else:
            content = (content[:2].replace("\\", " ") + content[2:]).replace("$", SUBFIELD)
        fields.append((tag, _expand(content, repairs) if "{" in content else content))
    return from_fields(leader, fields, repairs)


def _expand(content: str, repairs: list[str]) -> str:
    """Mnemonics stand for MARC-8 bytes, even in a file that is otherwise Unicode."""

    def through_marc8(run: re.Match[str]) -> str:
        return decode_marc8(_MNEMONIC.sub(_byte, run[0].encode()), repairs)

    return _ASCII_RUN.sub(through_marc8, _UNICODE_MNEMONIC.sub(_character, content))


def _byte(mnemonic: re.Match[bytes]) -> bytes:
    name = mnemonic[1]
    if re.fullmatch(rb"1B|[89A-F][0-9A-F]", name):
        return bytes.fromhex(name.decode())
    return _BYTES.get(name, mnemonic[0])


def _character(mnemonic: re.Match[str]) -> str:
    """MarcEdit also writes whole letters, such as ``{eacute}`` and ``{U+0142}``."""
    code, name = mnemonic.groups()
    if name and name.encode() in _BYTES:
        return mnemonic[0]
    point = int(code, 16) if code else name2codepoint.get(name, 0)
    return chr(point) if point > 0x7F and not 0xD800 <= point <= 0xDFFF else mnemonic[0]
