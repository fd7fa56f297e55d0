"""A record's values as its page shows them, with labels and links."""

from typing import NamedTuple

from crosswalks.meaning import is_class_number, work_url
from gateway.web.site.code_labels import Names
from gateway.web.site.search_params import value_url
from gateway.web.translations import current_language, gettext
from schemas import DETAILS, Attribute, Record, Value
from schemas.text import is_web_link

_SEARCHABLE = ("creator", "contributor", "subject", "publisher", "spatial", "temporal", "coverage")
_MERE_SYNTAX = ("URI", "W3CDTF", "DCMIType", "IMT", "ISO639", "RFC")


class Statement(NamedTuple):
    text: str
    lang: str | None
    note: str
    """The value's qualifier or scheme."""
    url: str | None
    authority: str | None


class Entry(NamedTuple):
    label: str
    statements: list[Statement]


def entries_of(record: Record, names: Names, *, omit: tuple[Value, ...] = ()) -> list[Entry]:
    """In the order of the library's attributes. Each of `DETAILS` has an entry of its own."""
    by_attribute: dict[str, list[Value]] = {}
    for value in record.values:
        if value not in omit:
            by_attribute.setdefault(value.attribute, []).append(value)
    entries = []
    for attribute in names.attributes:
        role = names.attributes.roles.get(attribute.id)
        by_label: dict[str, dict[str, Statement]] = {}
        for value in by_attribute.get(attribute.id, ()):
            label, statements = _filed(value, attribute, role, names)
            for statement in statements:
                # Some systems give the same text once for each language.
                by_label.setdefault(label, {}).setdefault(statement.text, statement)
        entries += [Entry(label, list(each.values())) for label, each in by_label.items()]
    return entries


def in_readers_language(values: list[Value]) -> Value | None:
    """The first of `values` in the reader's language, else the first."""
    language = current_language().locale.language
    fitting = (value for value in values if (value.lang or "").partition("-")[0] == language)
    return next(fitting, values[0] if values else None)


def _filed(
    value: Value, attribute: Attribute, role: str | None, names: Names
) -> tuple[str, list[Statement]]:
    """The label that a value stands under, and its lines."""
    if role == "description" and value.qualifier in DETAILS:
        bare = value._replace(qualifier=None)
        return gettext(DETAILS[value.qualifier]), [_statement(bare, role, names)]
    label, statement = names.attribute(attribute), _statement(value, role, names)
    if attribute.role == "subject" and is_class_number(value):
        return gettext("Classification"), [statement]
    if role == "tableOfContents":
        return label, [statement._replace(text=line) for line in statement.text.split(" -- ")]
    if role in _SEARCHABLE and not statement.url:
        return label, [statement._replace(url=value_url(attribute.name, value.text))]
    return label, [statement]


def _statement(value: Value, role: str | None, names: Names) -> Statement:
    text, lang, scheme = value.text, value.lang, value.scheme or ""
    # "Text" and "eng" are codes. "Poster", though it is also an Image, says more than its term.
    coded = role == "language" or (
        role == "type" and text.replace(" ", "").lower() == (value.normal or "").lower()
    )
    if coded and (name := names.code(role, value.normal or "")):
        text, lang = name, None
    url = text if is_web_link(text) else None
    if role == "identifier" and not url:
        url = work_url(Record((value,)), names.attributes)
    notes = [
        names.qualifier(value.qualifier or ""),
        "" if scheme.startswith(_MERE_SYNTAX) else scheme,
    ]
    authority = value.uri if value.uri != text and is_web_link(value.uri or "") else None
    return Statement(text, lang, ", ".join(filter(None, notes)), url, authority)
