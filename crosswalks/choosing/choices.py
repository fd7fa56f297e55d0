"""The part of a mapping's TOML that plain controls can show, read out and written back.

Writing changes only what was chosen differently. Comments, and rules that say more than a `Choice`
can, stay as they are.
"""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import tomlkit
from tomlkit.items import AoT

from crosswalks.mapping.rules import MappingError
from schemas import AttributeSchema

LEFT_OUT = "-"
"""In place of an attribute's id: the column is not read, although its heading is known."""

_EVERY_TEXT = {"matches": "."}
_PLAIN_KEYS = {"role", "attribute", "from", "value", "split", "lookup", "note"}

Table = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Choice:
    """What becomes of one source field."""

    attribute: str = ""
    """An id, or `LEFT_OUT`. If empty, the field has no rule of its own."""
    split: str = ""
    lookup: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, slots=True)
class Choices:
    fields: Mapping[str, Choice] = field(default_factory=dict)
    """By path."""
    constants: tuple[tuple[str, str], ...] = ()
    """Pairs of an attribute's id and a text that every record gets."""
    key: tuple[str, ...] = ()
    """The paths of the record's identifier."""
    kept: tuple[str, ...] = ()
    """The TOML of the rules that are none of the above."""


def read_choices(text: str, attributes: AttributeSchema) -> Choices:
    """`text` must be a sound mapping."""
    data = tomllib.loads(text.removeprefix("\ufeff"))
    fields, constants, kept = {}, [], []
    for rule, path, choice in _classified(data, attributes):
        if choice is None:
            kept.append(tomlkit.dumps(rule).strip())
        elif path is None:
            constants.append((choice.attribute, rule["value"]))
        else:
            fields[path] = choice
    key = data.get("identifier", ())
    return Choices(
        fields, tuple(constants), (key,) if isinstance(key, str) else tuple(key), (*kept,)
    )


def write_choices(text: str, before: Choices, after: Choices, attributes: AttributeSchema) -> str:
    """`text` with what differs from `before` to `after`. Fields that `after` lacks stay."""
    changed = {
        path: choice
        for path, choice in after.fields.items()
        if choice != before.fields.get(path, Choice())
    }
    if not changed and (before.constants, before.key) == (after.constants, after.key):
        return text
    document = tomlkit.parse(text.removeprefix("\ufeff").rstrip("\n") + "\n")
    found = list(_classified(document.unwrap(), attributes))
    rules = _rule_list(document)
    dropped = []
    wanted = list(after.constants)
    for place, (rule, path, choice) in enumerate(found):
        if choice and path in changed:
            if (new := changed.pop(path)).attribute:
                _set(rules[place], path, choice, new, attributes)
            else:
                dropped.append(place)
        elif choice and path is None:
            if (constant := (choice.attribute, rule["value"])) in wanted:
                wanted.remove(constant)
            elif constant in before.constants:
                dropped.append(place)
    for place in reversed(dropped):
        del rules[place]
    for path, choice in changed.items():
        if choice.attribute:
            rules.append(_set(tomlkit.table(), path, Choice(), choice, attributes))
    for attribute, value in wanted:
        if (attribute, value) not in before.constants:
            rules.append(tomlkit.item({**_target(attribute, attributes), "value": value}))
    if before.key != after.key:
        _set_key(document, after.key)
    return tomlkit.dumps(document)


def _set_key(document: tomlkit.TOMLDocument, paths: tuple[str, ...]) -> None:
    if paths:
        document["identifier"] = paths[0] if len(paths) == 1 else list(paths)
    else:
        document.pop("identifier", None)


def _classified(
    data: Table, attributes: AttributeSchema
) -> Iterator[tuple[Table, str | None, Choice | None]]:
    """Each rule, its path, and its choice if controls can show it. A path has only one that can."""
    rules, shown = data.get("rule", []), set()
    for rule in [rules] if isinstance(rules, dict) else rules:
        path = rule.get("from")
        choice = _choice(rule, attributes)
        if choice is None or path in shown:
            yield rule, None, None
            continue
        if path is not None:
            shown.add(path)
        yield rule, path, choice


def _choice(rule: Table, attributes: AttributeSchema) -> Choice | None:
    path, split, lookup = rule.get("from"), rule.get("split", ""), rule.get("lookup", {})
    if rule.get("unless") == _EVERY_TEXT and rule.keys() <= {"role", "from", "unless", "note"}:
        return Choice(LEFT_OUT) if isinstance(path, str) else None
    if "role" in rule:
        attribute = attributes.for_role(rule["role"])
    else:
        attribute = attributes.find(rule["attribute"]) or attributes.get(rule["attribute"])
    if attribute is None or not rule.keys() <= _PLAIN_KEYS:
        return None
    if "value" in rule:
        plain = rule.keys().isdisjoint(("from", "split", "lookup")) and _is_line(rule["value"])
        return Choice(attribute.id) if plain else None
    if not (isinstance(path, str) and isinstance(split, str) and isinstance(lookup, dict)):
        return None
    # A table is shown as lines of "old = new", and a separator in a box of one line.
    texts = (*lookup, *filter(None, lookup.values()))
    if (
        not split.isprintable()
        or any("=" in old for old in lookup)
        or not all(map(_is_line, texts))
    ):
        return None
    return Choice(attribute.id, split, tuple(lookup.items()))


def _is_line(text: str) -> bool:
    return bool(text) and text.isprintable() and text == text.strip()


def _rule_list(document: tomlkit.TOMLDocument) -> AoT:
    """The rules as ``[[rule]]`` tables, however they were written."""
    if not isinstance(document.get("rule"), AoT):
        written, rules = document.unwrap().get("rule", []), tomlkit.aot()
        document.pop("rule", None)
        for rule in [written] if isinstance(written, dict) else written:
            rules.append(tomlkit.item(rule))
        document["rule"] = rules
    listed: AoT = document["rule"]
    return listed


def _target(attribute_id: str, attributes: AttributeSchema) -> dict[str, str]:
    if (attribute := attributes.get(attribute_id)) is None:
        raise MappingError(f"There is no attribute {attribute_id!r} any more. Choose another.")
    return {"role": attribute.role} if attribute.role else {"attribute": attribute.name}


def _set(rule: Any, path: str, old: Choice, new: Choice, attributes: AttributeSchema) -> Any:
    """Make the table `rule`, which says `old`, say `new`."""
    keys: Table = {}
    if new.attribute == LEFT_OUT:
        # A rule takes its column over, and this one lets no text through.
        role = "description" if attributes.for_role("description") else "title"
        keys = {"role": role, "from": path, "unless": _inline(_EVERY_TEXT)}
    else:
        keys = {**_target(new.attribute, attributes), "from": path}
        keys |= {"split": new.split} if new.split else {}
        keys |= {"lookup": _inline(dict(new.lookup))} if new.lookup else {}
    if old.attribute == new.attribute != LEFT_OUT:
        # The rule may name a finer role than the attribute's, by which its values are normalised.
        keys = {k: v for k, v in keys.items() if k not in ("role", "attribute")}
        keys |= {k: rule[k] for k in ("role", "attribute") if k in rule}
    # A look-up table is always written anew, since it may have been a section of its own.
    for key in [key for key in rule if key == "lookup" or key not in (*keys, "note")]:
        del rule[key]
    for key, value in keys.items():
        if rule.get(key) != value:
            rule[key] = value
    return rule


def _inline(entries: Mapping[str, str]) -> Any:
    table = tomlkit.inline_table()
    table.update(entries)
    return table
