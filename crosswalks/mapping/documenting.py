"""The built-in mappings as Markdown tables: ``python -m crosswalks.mapping.documenting``."""

import sys
from collections.abc import Iterable, Iterator

from crosswalks.mapping.loading import builtin_mapping, builtin_names
from crosswalks.mapping.rules import Condition, Facet, Mapping, Rule

_INTRODUCTION = """\
# Crosswalk tables

What each built-in mapping reads, and the role that it gives. [Mappings](mappings.md) explains the
paths, and how to replace or remove a rule by its id. `gateway mapping show NAME` prints a whole
mapping, with its clean steps and look-up tables.

This page is generated from `crosswalks/formats/*/mappings/`. After changing a mapping, run:

    python -m crosswalks.mapping.documenting > docs/crosswalks.md
"""
_FILTERS = ("having", "lacking", "relator", "not_relator", "purposes")


def crosswalk_tables() -> str:
    """The text of docs/crosswalks.md."""
    mappings = [builtin_mapping(name) for name in builtin_names()]
    lines = [_INTRODUCTION, "| Mapping | Reads | Syntax |", "|---|---|---|"]
    lines += [f"| [`{m.name}`](#{m.name}) | {m.title} | {m.syntax} |" for m in mappings]
    for mapping in mappings:
        lines += _section(mapping)
    return "\n".join(lines) + "\n"


def _section(mapping: Mapping) -> Iterator[str]:
    yield from ("", f"## {mapping.name}", "", f"{mapping.title}. {mapping.description}".strip())
    rules = list(mapping.rules)
    if base := next((name for name in mapping.bases if name in builtin_names()), None):
        inherited = builtin_mapping(base).rules
        rules = [rule for rule in rules if rule not in inherited]
        replaced = {rule.id for rule in rules if rule.id}
        lost = [rule for rule in inherited if rule not in mapping.rules and rule.id not in replaced]
        gone = [rule.id or rule.target for rule in lost]
        less = f", less {_code(gone)}" if gone else ""
        yield from (
            "",
            f"It has the rules of [`{base}`](#{base}){less}{', changed by these' * bool(rules)}.",
        )
    if rules:
        yield from ("", "| Role | From | Remarks | Rule id |", "|---|---|---|---|")
    for rule in rules:
        cells = (rule.target, _code(rule.paths), "; ".join(_remarks(rule)), rule.id or "")
        yield "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _code(texts: Iterable[str]) -> str:
    return ", ".join(f"`{text}`" for text in texts)


def _remarks(rule: Rule) -> Iterator[str]:
    if rule.note:
        yield rule.note.rstrip(".").replace("<", "&lt;").replace("$", "\\$")
    if rule.value:
        yield f"the value `{rule.value}`"
    yield from (f"if {_condition(each)}" for each in rule.when)
    yield from (f"unless {_condition(each)}" for each in rule.unless)
    for key in _FILTERS:
        if wanted := rule.options.get(key):
            yield f"{key.replace('_', ' ')} {_code(wanted)}"
    for name, facet in rule.facets.items():
        if not isinstance(facet, Facet):
            yield f"{name} `{facet}`"
        else:
            yield f"{name} from {_code(facet.paths or facet.here) or 'the text'}"
    if rule.first or rule.fallback:
        yield "the first value only" if rule.first else "the first path that gives any"
    if rule.if_empty:
        yield "if the role has no value yet"


def _condition(condition: Condition) -> str:
    subject = _code(condition.paths or condition.here) or "the text"
    if condition.clean:
        subject += f" after {_code(condition.clean)}"
    if condition.one_of:
        return f"{subject} is {_code(condition.one_of)}"
    return f"{subject} matches `{condition.matches}`" if condition.matches else f"{subject} exists"


if __name__ == "__main__":
    sys.stdout.buffer.write(crosswalk_tables().encode())
