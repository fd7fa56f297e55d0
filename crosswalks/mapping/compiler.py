"""Compiling a mapping's rules to functions, once, before any record is read."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from crosswalks.mapping.patterns import Pattern
from crosswalks.mapping.rules import FACETS, Condition, Edits, Facet, Mapping, MappingError, Rule
from crosswalks.mapping.syntax import Hit, PathContext, PathError, Select, Selector, syntax_named
from crosswalks.mapping.transforms import STEPS, Edit, compile_edits
from crosswalks.mapping.value_builder import Maker
from crosswalks.normalisers import language_tag
from schemas import Value, clean_text


class Fields(dict[Selector, list[str]]):
    """A record's fields, and what record-wide paths find in them, worked out when first asked."""

    __slots__ = ("pairs",)

    def __init__(self, pairs: Iterable[tuple[str, Any]]) -> None:
        self.pairs = pairs if type(pairs) is list else list(pairs)

    def __missing__(self, selector: Selector) -> list[str]:
        keys, select = selector.keys, selector.select
        hits = [hit for key, field in self.pairs if key in keys for hit in select(field)]
        texts = self[selector] = _texts(hits)
        return texts


Take = Callable[[Sequence[str | Hit], Any, Fields], list[Value]]
"""Makes values of the hits found in one field."""

# These take the text at hand, its node or field, and the record.
_Find = Callable[[str, Any, Fields], Sequence[str]]
_Test = Callable[[str, Any, Fields], bool]
_Fill = Callable[[str, Any, Fields], str | None]


def _texts(hits: Sequence[str | Hit]) -> list[str]:
    return [text for hit in hits if (text := clean_text(hit if isinstance(hit, str) else hit[0]))]


class Compiler:
    """Compiles the parts of one mapping."""

    def __init__(self, mapping: Mapping) -> None:
        self._mapping = mapping
        self._syntax = syntax_named(mapping.syntax)
        self._steps = {**STEPS, **self._syntax.steps}
        self._context = PathContext(mapping.namespaces, {}, mapping.tables)
        self._own_paths = tuple(p for rule in mapping.rules if not rule.builtin for p in rule.paths)
        self._selects: dict[str, Select] = {}
        self.probes: dict[str, Selector] = {}
        """The record-wide paths that conditions and facets use."""

    def selector(self, path: str, rule: Rule) -> Selector:
        own_paths = () if rule.builtin else self._own_paths
        context = replace(self._context, options=rule.options, own_paths=own_paths)
        try:
            return self._syntax.compile(path, context)
        except PathError as error:
            raise MappingError(f"In the path {path!r}: {error}") from None

    def probe(self, path: str) -> Selector:
        """One selector for all uses of a record-wide path, so that a record is asked once."""
        if path not in self.probes:
            self.probes[path] = self.selector(path, Rule(""))
        return self.probes[path]

    def _here(self, path: str) -> Select:
        if path not in self._selects:
            try:
                self._selects[path] = self._syntax.compile_here(path, self._context)
            except PathError as error:
                raise MappingError(f"In the path {path!r}: {error}") from None
        return self._selects[path]

    def consulted(self, rule: Rule, hits: Sequence[str | Hit], field: Any) -> set[str]:
        """The texts that the rule's ``here`` paths find beside `hits`."""
        paths = [path for part in rule.lookouts for path in part.here]
        nodes = [field if isinstance(hit, str) or hit.node is None else hit.node for hit in hits]
        return {text for path in paths for node in nodes for text in _texts(self._here(path)(node))}

    def _edit(self, edits: Edits, rule: Rule) -> Edit | None:
        return compile_edits(edits, self._steps, self._mapping.tables, _if_users(rule))

    def _find(self, part: Condition | Facet) -> _Find:
        probes = [self.probe(path) for path in part.paths]
        selects = [self._here(path) for path in part.here]
        if len(probes) == 1:
            probe = probes[0]
            return lambda text, node, fields: fields[probe]
        if probes:
            return lambda text, node, fields: [each for probe in probes for each in fields[probe]]
        if len(selects) == 1:
            select = selects[0]
            return lambda text, node, fields: _texts(hits) if (hits := select(node)) else ()
        if selects:
            return lambda text, node, fields: _texts([h for each in selects for h in each(node)])
        return lambda text, node, fields: (text,)

    def _test(self, condition: Condition, rule: Rule, wanted: bool) -> _Test:
        find = self._find(condition)
        one_of = frozenset(clean_text(text).casefold() for text in condition.one_of)
        search = condition.matches and Pattern(condition.matches, _if_users(rule)).searcher()
        edit = self._edit(Edits(clean=condition.clean), rule)

        def test(text: str, node: Any, fields: Fields) -> bool:
            texts = find(text, node, fields)
            for found in filter(None, map(edit, texts)) if edit else texts:
                if (not one_of or found.casefold() in one_of) and (not search or search(found)):
                    return wanted
            return not wanted

        return test

    def _fill(self, facet: Facet, rule: Rule) -> _Fill:
        find, edit = self._find(facet), self._edit(facet.edits, rule)

        def fill(text: str, node: Any, fields: Fields) -> str | None:
            for found in find(text, node, fields):
                if result := edit(found) if edit else found:
                    return result
            return None

        return fill

    def take(self, rule: Rule, maker: Maker) -> Take:
        """The function that turns the rule's hits into values."""
        take = maker.from_hits()
        tests = [self._test(each, rule, True) for each in rule.when]
        tests += [self._test(each, rule, False) for each in rule.unless]
        fills = [
            (name, self._fill(facet, rule))
            for name, facet in rule.facets.items()
            if isinstance(facet, Facet)
        ]
        if not (tests or fills or rule.split or rule.value):
            return take
        if not (tests or fills or rule.value) and (split := _splitter(rule)):
            return lambda hits, field, fields: take(_pieces(hits, split), field, fields)
        prepare = _preparer(rule, tests, fills)
        return lambda hits, field, fields: take(prepare(hits, field, fields), field, fields)

    def maker(self, rule: Rule, attribute: str, role: str | None) -> Maker:
        return Maker(attribute, role, self._edit(rule.edits, rule), _constant_facets(rule))


def _if_users(rule: Rule) -> str | None:
    return None if rule.builtin else rule.where


def _constant_facets(rule: Rule) -> tuple[str | None, ...]:
    given = {name: clean_text(each) for name, each in rule.facets.items() if isinstance(each, str)}
    if lang := given.get("lang"):
        if not (tag := language_tag(lang)):
            raise MappingError(f"{lang!r} is not a language. Write a tag such as 'en' or 'pt-BR'.")
        given["lang"] = tag
    return tuple(given.get(name) or None for name in FACETS)


def _preparer(
    rule: Rule, tests: Sequence[_Test], fills: Sequence[tuple[str, _Fill]]
) -> Callable[[Sequence[str | Hit], Any, Fields], list[str | Hit]]:
    """The part that only some rules have: split, test, put the constant, find the facets."""
    split = _splitter(rule)
    constant = rule.value
    places = [(Hit._fields.index(name), fill) for name, fill in fills]

    def prepare(hits: Sequence[str | Hit], field: Any, fields: Fields) -> list[str | Hit]:
        kept: list[str | Hit] = []
        for hit in _pieces(hits, split) if split else hits:
            if isinstance(hit, str):
                text, node = clean_text(hit), field
            else:
                text, node = clean_text(hit[0]), field if hit[6] is None else hit[6]
            if not text:
                continue
            for test in tests:
                if not test(text, node, fields):
                    break
            else:
                hit = constant or hit
                if places:
                    row: list[Any] = [hit, *_NOTHING] if isinstance(hit, str) else list(hit)
                    for place, fill in places:
                        row[place] = fill(text, node, fields) or row[place]
                    hit = Hit(*row)
                kept.append(hit)
        return kept

    return prepare


_NOTHING = (None,) * (len(Hit._fields) - 1)


def _splitter(rule: Rule) -> Callable[[str], list[str]] | None:
    separators = sorted(rule.split, key=len, reverse=True)
    return re.compile("|".join(map(re.escape, separators))).split if separators else None


def _pieces(hits: Sequence[str | Hit], split: Callable[[str], list[str]]) -> list[str | Hit]:
    pieces: list[str | Hit] = []
    for hit in hits:
        if isinstance(hit, str):
            pieces += split(hit)
        elif len(texts := split(hit.text)) == 1:
            pieces.append(hit)
        else:  # An authority or a normal form was that of the whole.
            pieces += [hit._replace(text=text, uri=None, normal=None) for text in texts]
    return pieces
