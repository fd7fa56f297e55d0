"""Cutting the private fields and subfields out of MARC 21 and UNIMARC."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from crosswalks.formats.marc.paths import Path, parse_path
from crosswalks.formats.marc.record import SUBFIELD, Field, MarcRecord, linked_tag, subfield
from crosswalks.mapping.syntax import PathError
from crosswalks.privacy.rules import Privacy, PrivacyError, is_deposit_log

# A path without subfields stands for the whole field.
_BUILT_IN = {
    "marc21": (
        # The first indicator says "private". 590 is OCLC's.
        *("361|0*|", "541|0*|", "542|0*|", "561|0*|", "583|0*|", "590|0*|"),
        # Non-public notes. 952 is Koha's item.
        *("361x", "526x", "583x", "852x", "856x", "857x", "885x", "952x"),
        *("863x", "864x", "865x", "866x", "867x", "868x", "876x", "877x", "878x"),
        "856|0*|f",  # The submitter's e-mail address, in Invenio and TIND
        "CAT",  # Aleph's log of cataloguers
    ),
    "unimarc": ("318p", "830", "852x", "856x", "CAT"),
}

_Rules = Mapping[str, Sequence[Path]]


def listed_path(field: str, *, strict: bool = False) -> Path | None:
    """An entry of the list as a MARC path, with no codes for a whole field."""
    text = field.replace(" ", "").replace("$", "")
    text = text[:3].upper() + text[3:] if text[:1].isdigit() else text
    try:
        path = parse_path(text)
        if path.positions:
            raise PathError("A field or subfield is private as a whole, so give no positions.")
    except PathError as error:
        if strict:
            raise PrivacyError(f"{field!r} is not a MARC field. {error}") from None
        return None
    return path._replace(codes="") if len(text) == 3 or text.endswith("|") else path


@lru_cache(maxsize=16)
def _rules(flavour: str, fields: tuple[str, ...]) -> _Rules:
    rules: dict[str, list[Path]] = {}
    for path in filter(None, map(listed_path, (*_BUILT_IN[flavour], *fields))):
        for tag in path.tags:
            rules.setdefault(tag, []).append(path)
    return rules


def public_marc(marc: MarcRecord, privacy: Privacy, *, with_logs: bool) -> MarcRecord:
    """`marc` itself if nothing in it is private. `with_logs` looks into every text, too."""
    rules = _rules(marc.flavour, privacy.fields)
    # Nearly every record of every page of a harvest ends here.
    if not with_logs and not _is_touched(marc, rules):
        return marc
    kept = list(_public_fields(marc, rules))
    if kept == list(marc.fields()):
        return marc
    return marc._replace(tags=[tag for tag, _ in kept], contents=[text for _, text in kept])


def _is_touched(marc: MarcRecord, rules: _Rules) -> bool:
    tags = marc.tags
    if "880" in tags:
        return True
    for tag in rules.keys() & tags:
        place = -1
        for _ in range(tags.count(tag)):
            content = marc.contents[place := tags.index(tag, place + 1)]
            if _public_content(content, rules[tag]) != content:
                return True
    return False


def _public_fields(marc: MarcRecord, rules: _Rules) -> Iterator[Field]:
    """An 880 follows the rules of the field that it stands for, and goes with that field."""
    gone = {
        (tag, link)
        for tag, content in marc.fields()
        if (link := _occurrence(content)) and not _public_content(content, rules.get(tag, ()))
    }
    for tag, content in marc.fields():
        linked = (linked_tag(content) if tag == "880" else None) or ""
        if (linked, _occurrence(content)) in gone or _holds_log(content):
            continue
        public = _public_content(content, (*rules.get(tag, ()), *rules.get(linked, ())))
        if public or not content:
            yield tag, public


def _occurrence(content: str) -> str:
    return subfield(content, "6").partition("-")[2].partition("/")[0].strip().lstrip("0")


def _holds_log(content: str) -> bool:
    return any(is_deposit_log(part[1:]) for part in content.split(SUBFIELD)[1:])


def _public_content(content: str, paths: Sequence[Path]) -> str:
    """Empty if nothing of the field is left."""
    codes = ""
    for path in paths:
        if not path.indicators or path.indicators.match(content):
            if not path.codes:
                return ""
            codes += "".join(code for code in path.codes if SUBFIELD + code in content)
    if not codes:
        return content
    head, *parts = content.split(SUBFIELD)
    parts = [part for part in parts if part[:1] not in codes]
    return SUBFIELD.join([head, *parts]) if any(part[0] not in "68" for part in parts) else ""
