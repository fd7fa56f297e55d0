"""Parsing the ``[[rule]]`` tables of a mapping file."""

from collections.abc import Mapping as Table

from crosswalks.mapping.rules import FACETS, Condition, Edits, Facet, Omission, Rule
from crosswalks.mapping.toml_table import Section
from schemas import ROLES
from schemas.errors import nearest
from schemas.kinds import KINDS

_EDIT_KEYS = ("replace", "clean", "lookup", "default")
_RULE_KEYS = (
    *("id", "note", "role", "attribute", "from", "value", "first", "fallback", "if_empty"),
    *("once", "when", "unless", "split", "join", *_EDIT_KEYS, *FACETS),
)


def parse_rule(data: object, where: str, options: Table[str, type], *, builtin: bool) -> Rule:
    """One ``[[rule]]`` table. `options` are the further keys that its syntax allows."""
    section = Section(data, where)
    if label := next(filter(None, map(section.data.get, ("id", "role", "attribute"))), None):
        section.where = f"{where} ({label})"
    section.allow((*_RULE_KEYS, *options))
    rule = Rule(
        where=section.where,
        builtin=builtin,
        id=section.get("id", str),
        note=section.get("note", str) or "",
        role=section.get("role", str),
        attribute=section.get("attribute", str),
        paths=section.texts("from"),
        value=section.get("value", str),
        first=section.flag("first"),
        fallback=section.flag("fallback"),
        if_empty=section.flag("if_empty"),
        once=section.flag("once"),
        when=_conditions(section, "when"),
        unless=_conditions(section, "unless"),
        split=section.texts("split"),
        edits=_edits(section),
        join=section.get("join", str),
        facets={name: _facet(section, name) for name in FACETS if name in section.data},
        options={
            key: section.get(key, kind) for key, kind in options.items() if key in section.data
        },
    )
    if mistake := _mistake(rule):
        raise section.error(mistake)
    return rule


def parse_omission(data: object, where: str) -> Omission:
    """One ``[[omit]]`` table."""
    section = Section(data, where)
    section.allow(("id", "note", "parts"))
    name, parts = section.get("id", str), section.texts("parts")
    if not name or not parts:
        raise section.error("Give it an 'id', and list in 'parts' what coverage calls the fields.")
    return Omission(name, parts, section.get("note", str) or "")


def _mistake(rule: Rule) -> str | None:
    if bool(rule.role) == bool(rule.attribute):
        return "Say where the values go, with either 'role' or 'attribute'."
    if rule.role and rule.role not in ROLES:
        return f"There is no role {rule.role!r}. {nearest(rule.role, ROLES)}"
    if not rule.paths and not rule.value:
        return "Say where the values come from, with 'from', or give a constant 'value'."
    if isinstance(kind := rule.facets.get("kind"), str):
        for word in set(kind.split()) - KINDS:
            return f"There is no kind {word!r}. {nearest(word, sorted(KINDS))}"
    if "" in rule.split:
        return "'split' needs a separator, such as \";\"."
    if not rule.paths and any(part.here for part in rule.lookouts):
        return "'here' means the field that 'from' found, and this rule has no 'from'."
    return None


def _paths(section: Section) -> tuple[tuple[str, ...], tuple[str, ...]]:
    paths, here = section.texts("from"), section.texts("here")
    if paths and here:
        raise section.error("Give 'from' (the whole record) or 'here' (this field), not both.")
    return paths, here


def _conditions(rule: Section, key: str) -> tuple[Condition, ...]:
    conditions = []
    for data in rule.several(key):
        section = Section(data, f"{rule.where}, {key!r}")
        section.allow(("from", "here", "is", "matches", "clean"))
        (paths, here), matches = _paths(section), section.get("matches", str)
        condition = Condition(paths, here, section.texts("is"), matches, section.texts("clean"))
        if condition == Condition():
            raise section.error("A condition needs 'from', 'here', 'is' or 'matches'.")
        conditions.append(condition)
    return tuple(conditions)


def _facet(rule: Section, name: str) -> str | Facet:
    data = rule.data[name]
    if isinstance(data, str):
        return data
    if not isinstance(data, dict):
        raise rule.error(f"{name!r} must be text in quotes, or a table with 'from' or 'here'.")
    section = Section(data, f"{rule.where}, {name!r}")
    section.allow(("from", "here", *_EDIT_KEYS))
    return Facet(*_paths(section), _edits(section))


def _edits(section: Section) -> Edits:
    inline = isinstance(section.data.get("lookup"), dict)
    lookup = section.table("lookup") if inline else section.get("lookup", str)
    default = section.get("default", str)
    if default is not None and lookup is None:
        raise section.error("'default' is for text that 'lookup' does not find; add a 'lookup'.")
    return Edits(_replacements(section), section.texts("clean"), lookup, default)


def _replacements(section: Section) -> tuple[tuple[str, str], ...]:
    pairs = section.several("replace")
    if pairs and isinstance(pairs[0], str):
        pairs = [pairs]
    for pair in pairs:
        if not isinstance(pair, list) or [type(each) for each in pair] != [str, str]:
            raise section.error("Write 'replace' as pairs: [['pattern', 'replacement'], ...].")
    return tuple((pattern, replacement) for pattern, replacement in pairs)
