"""Mapping paths for RDF, such as ``bf:title[!bf:VariantTitle]``."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from crosswalks.formats.rdf.nodes import Node
from crosswalks.formats.rdf.record_types import local_name
from crosswalks.formats.rdf.vocabularies import PREFIXES, short_name
from crosswalks.mapping.loading import builtin_mapping
from crosswalks.mapping.syntax import Hit, PathError
from schemas.errors import nearest

_NAME = r"<[^<>\s]+>|(?:[\w.-]+:)?[\w.-]+|marcrel:\*"
_STEP = re.compile(rf"({_NAME})((?:\[!?(?:{_NAME})\])*)(?:/(?=.)|$)")
_TEST = re.compile(rf"\[(!?)({_NAME})\]")
_ANY_RELATOR = "marcrel:*"


def key_of(name: str) -> str:
    """The key of a record's statement. The several hundred relator properties share one."""
    return _ANY_RELATOR if name.startswith("marcrel:") else name


def _addresses(node: Node) -> list[str]:
    return [node.iri] if node.iri else []


def _relator(name: str) -> str:
    code = local_name(name).lower()
    return builtin_mapping("marc21").tables["relators"].get(code, code)


def _roles(node: Node) -> list[str]:
    """What an agent did, as a relator term, and then ``primary`` if it is the main one."""
    if node.via.startswith("marcrel:"):
        return [_relator(node.via)]
    roles = []
    for role in node.objects("bf:role", "bf:relator", "schema:roleName"):
        if (name := short_name(role.term)).startswith("marcrel:") and role.iri:
            roles.append(_relator(name))
        else:
            roles += [hit.text.lower().strip(" .,") for hit in role.hits()]
    return roles + ["primary"] * any(name.endswith("PrimaryContribution") for name in node.types())


_ENDINGS: dict[str, Callable[[Node], list[str]]] = {
    "@id": _addresses,
    "@type": lambda node: [local_name(name) for name in node.types()],
    "@role": _roles,
}


class _Step(NamedTuple):
    name: str
    tests: tuple[tuple[str, bool], ...]
    """Types, and whether the node must have or lack each."""

    def admits(self, node: Node) -> bool:
        return all((name in node.types()) == wanted for name, wanted in self.tests)


class Path(NamedTuple):
    steps: tuple[_Step, ...]
    ending: str | None

    def from_statement(self, node: Node) -> Sequence[str | Hit]:
        """What the path finds, given an object of its first property."""
        first = self.steps[0]
        if first.name not in (node.via, _ANY_RELATOR):
            return ()
        return self._walk([each for each in node.members() if first.admits(each)], self.steps[1:])

    def from_node(self, node: Node) -> Sequence[str | Hit]:
        return self._walk([node], self.steps)

    def _walk(self, nodes: list[Node], steps: Sequence[_Step]) -> Sequence[str | Hit]:
        for step in steps:
            reached = {
                member.term: member
                for node in nodes
                for each in node.objects(step.name)
                for member in each.members()
            }
            nodes = [node for node in reached.values() if step.admits(node)]
        if self.ending:
            return [Hit(text, node=node) for node in nodes for text in _ENDINGS[self.ending](node)]
        return [hit for node in nodes if (hit := node.label())]


def parse_path(path: str, namespaces: Mapping[str, str]) -> Path:
    rest = path.strip()
    steps = []
    while rest and rest[0] != "@":
        if not (step := _STEP.match(rest)):
            raise PathError(
                f"{rest!r} is not a property. Write one such as 'dc:title', "
                "and join several with '/'."
            )
        tests = ((_named(name, namespaces), not sign) for sign, name in _TEST.findall(step[2]))
        steps.append(_Step(_named(step[1], namespaces), tuple(tests)))
        rest = rest[step.end() :]
    if (rest or not steps) and rest not in _ENDINGS:
        raise PathError(f"A path may end in {', '.join(_ENDINGS)}. {nearest(rest, _ENDINGS)}")
    return Path(tuple(steps), rest or None)


def _named(name: str, namespaces: Mapping[str, str]) -> str:
    prefix, colon, rest = name.partition(":")
    if name[0] == "<":
        return short_name(name)
    if not colon:
        return name
    known = {**PREFIXES, **namespaces}
    if prefix not in known:
        raise PathError(
            f"The prefix {prefix!r} is not known. {nearest(prefix, known)} "
            "Others can be declared under [namespaces]."
        )
    return short_name(f"<{known[prefix]}{rest}>")
