"""What the administrative sections of METS say about who may read a file."""

import re
from collections.abc import Iterable

from crosswalks.formats.xml.element_values import Element, text_of
from crosswalks.packages.access import (
    CLOSED,
    OPEN,
    Rule,
    moment,
    not_understood,
    stated_rule,
    strictest,
)
from crosswalks.packages.descriptions import fields_of
from schemas.envelope import local_name

_LICENCE = re.compile(r"licen[cs]e|creative ?commons", re.IGNORECASE)


class Rights:
    def __init__(self, root: Element) -> None:
        sections = [*root.iterfind("{*}amdSec"), *root.iterfind("{*}amdSec/*")]
        self._sections = {each.get("ID"): each for each in sections}
        self._rules: dict[str, Rule] = {}
        named = {name for each in root.iterfind(".//*[@ADMID]") for name in _names(each)}
        # Rights that nothing points to can only be those of the whole object.
        self.of_object = strictest(
            _rights_rule(rights)
            for section in root.iterfind("{*}amdSec")
            for rights in section.iterfind("{*}rightsMD")
            if named.isdisjoint((section.get("ID"), rights.get("ID")))
        )

    def sections(self, element: Element) -> list[Element]:
        return [self._sections[name] for name in _names(element) if name in self._sections]

    def rule(self, elements: Iterable[Element]) -> Rule:
        """All that these files, groups and divisions are subject to."""
        return strictest(self._rule(name) for each in elements for name in _names(each))

    def _rule(self, name: str) -> Rule:
        if name not in self._rules:
            if (section := self._sections.get(name)) is None:
                self._rules[name] = not_understood(f"the section {name}, which is missing")
            else:
                rules = [_rights_rule(each) for each in section.iter("{*}rightsMD")]
                rules += [stated_rule(fields_of(each)) for each in section.iter("{*}sourceMD")]
                self._rules[name] = strictest(rules)
        return self._rules[name]


def _names(element: Element) -> list[str]:
    return element.get("ADMID", "").split()


def _rights_rule(section: Element) -> Rule:
    kinds = " ".join(each.get("OTHERMDTYPE", "") for each in section.iterchildren("*"))
    contents = section.findall("{*}mdWrap/{*}xmlData/*")
    if _LICENCE.search(kinds) or not len(section):
        return OPEN
    unknown = not_understood(f"the rights in {section.get('ID', 'rightsMD')}")
    return strictest(_content_rule(each) or unknown for each in contents) if contents else unknown


def _content_rule(content: Element) -> Rule | None:
    name = local_name(content.tag)
    if name == "RightsDeclarationMD":
        return _declared(content)
    if "dfg-viewer" in str(content.tag) or name in ("mods", "accessCondition"):
        return stated_rule(fields_of(content))
    restrictions = {text_of(each).strip().lower() for each in content.iter("{*}restriction")}
    is_timed = next(content.iter("{*}termOfRestriction", "{*}termOfGrant"), None) is not None
    return OPEN if restrictions == {"allow"} and not is_timed else None


def _declared(declaration: Element) -> Rule | None:
    """METSRights, with the dates that DSpace adds to it."""
    contexts = declaration.findall("{*}Context")
    if not contexts:
        return OPEN if declaration.get("RIGHTSCATEGORY") == "PUBLIC DOMAIN" else None
    starts = []
    for context in contexts:
        shown = any(each.get("DISPLAY") in ("true", "1") for each in context.iter("{*}Permissions"))
        if shown and context.get("CONTEXTCLASS") == "GENERAL PUBLIC":
            start = moment(context.get("start-date", "")) if context.get("start-date") else 0
            if (
                start is None
                or context.get("end-date")
                or context.find("{*}Constraints") is not None
            ):
                return None
            starts.append(start)
    return Rule(embargo=min(starts)) if starts else CLOSED
