"""Loading mappings from files, from text, and by built-in name."""

import logging
import tomllib
from collections.abc import Sequence
from functools import cache
from os import PathLike
from pathlib import Path

from crosswalks.mapping.parsing import parse_omission, parse_rule
from crosswalks.mapping.plan import Plan
from crosswalks.mapping.rules import Mapping, MappingError, Rule
from crosswalks.mapping.syntax import syntax_named, syntax_names
from crosswalks.mapping.toml_table import Section
from crosswalks.registry import formats
from schemas.errors import nearest

log = logging.getLogger(__name__)

MAX_MAPPING_BYTES = 1024 * 1024

_BUILT_IN = Path(__file__).parents[1] / "formats"
_KEYS = (
    *("title", "description", "syntax", "extends", "remove", "record", "identifier"),
    *("match_names", "namespaces", "tables", "rule", "omit"),
)


def builtin_names() -> list[str]:
    """The mappings that come with the package and its plugins, less the fragments they share."""
    return sorted(name for name in _files() if not name.startswith("_") and _is_sound(name))


@cache
def builtin_mapping(name: str) -> Mapping:
    """The built-in mapping called `name`."""
    if name not in _files():
        raise MappingError(f"There is no built-in mapping {name!r}. {nearest(name, _files())}")
    path = _files()[name]
    return _parse(path.read_text("utf-8"), name, path.name, builtin=True)


@cache
def _files() -> dict[str, Path]:
    files = {path.stem: path for path in _BUILT_IN.glob("**/mappings/*.toml")}
    for folder in (each.mappings for each in formats() if each.mappings):
        for path in sorted(folder.glob("*.toml")):
            if files.setdefault(path.stem, path) != path:
                log.warning("The plugin's mapping %s is left out: its name is taken.", path)
    return files


@cache
def _is_sound(name: str) -> bool:
    """A mistake in a plugin's mapping must not break every page that lists the mappings."""
    path = _files()[name]
    if not path.is_relative_to(_BUILT_IN):
        try:
            Plan(builtin_mapping(name), None)
        except (MappingError, OSError, UnicodeError, RecursionError) as error:
            log.warning("The plugin's mapping %s is left out: %s", path, error)
            return False
    return True


def load_mapping(source: str | PathLike[str]) -> Mapping:
    """The mapping in the file `source`, or the built-in one of that name."""
    path = Path(source)
    bare_name = isinstance(source, str) and source == path.stem
    if bare_name and (source in builtin_names() or not path.is_file()):
        return builtin_mapping(path.stem)
    try:
        with path.open("rb") as file:
            data = file.read(MAX_MAPPING_BYTES + 1)
    except OSError as error:
        raise MappingError(f"Cannot read the mapping {path}: {error.strerror}.") from None
    _check_size(len(data), str(path))
    # Windows editors add a byte order mark, and some save as UTF-16.
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise MappingError(f"{path}, line {line}: This is not UTF-8. Save it as UTF-8.") from None
    return parse_mapping(text, path.stem, file=str(path))


def parse_mapping(text: str, name: str = "mapping", *, file: str | None = None) -> Mapping:
    """The mapping written in `text`. Messages speak of `file`, or failing that of `name`."""
    _check_size(len(text), file or name)
    mapping = _parse(text.removeprefix("\ufeff"), name, file or name, builtin=False)
    Plan(mapping, None)  # Compiling is what finds mistakes in paths, patterns and steps.
    return mapping


def _check_size(size: int, file: str) -> None:
    if size > MAX_MAPPING_BYTES:
        raise MappingError(f"{file}: A mapping may be at most 1 MiB. Is this the right file?")


def _parse(text: str, name: str, file: str, *, builtin: bool) -> Mapping:
    top = Section(_toml(text, file), file)
    top.allow(_KEYS)
    base = _base(top)
    options = syntax_named(base.syntax).options
    own_rules = [
        parse_rule(data, f"{file}, rule {number}", options, builtin=builtin)
        for number, data in enumerate(top.several("rule"), 1)
    ]
    omissions = [
        parse_omission(data, f"{file}, omit {number}")
        for number, data in enumerate(top.several("omit"), 1)
    ]
    tables = Section(top.data.get("tables", {}), f"{file}, [tables]")
    match_names = top.get("match_names", bool)
    mapping = Mapping(
        name=name,
        syntax=base.syntax,
        text=text,
        title=top.get("title", str) or "",
        description=top.get("description", str) or "",
        builtin=builtin,
        bases=(base.name, *base.bases) if base.name else (),
        rules=_merge(_remaining(base.rules, top), own_rules),
        inherited=base.rules,
        record_path=top.get("record", str) or base.record_path,
        identifier=top.texts("identifier") or base.identifier,
        match_names=base.match_names if match_names is None else match_names,
        namespaces={**base.namespaces, **top.table("namespaces")},
        tables={
            **base.tables,
            **{key: {**base.tables.get(key, {}), **tables.table(key)} for key in tables.data},
        },
        omissions=tuple({each.id: each for each in (*base.omissions, *omissions)}.values()),
    )
    if not (mapping.rules or mapping.match_names or builtin):
        raise top.error("There are no rules. Add a [[rule]], or 'extends' a built-in mapping.")
    if mapping.record_path and mapping.syntax != "xml":
        raise top.error("'record' is only for mappings whose syntax is \"xml\".")
    return mapping


def _toml(text: str, file: str) -> dict[str, object]:
    try:
        return tomllib.loads(text)
    except ValueError as error:
        hint = " Write a pattern in 'single quotes'." if "Unescaped" in str(error) else ""
        raise MappingError(f"{file}: This is not valid TOML: {error}.{hint}") from None
    except RecursionError:
        raise MappingError(f"{file}: Lists or tables are nested too deeply.") from None


def _base(top: Section) -> Mapping:
    """The mapping that is extended, or else an empty, nameless one of the right syntax."""
    syntax, extends = top.get("syntax", str), top.get("extends", str)
    if syntax is not None and syntax not in syntax_names():
        raise top.error(f"There is no syntax {syntax!r}. {nearest(syntax, syntax_names())}")
    if extends is None:
        if syntax is None:
            raise top.error(
                "Begin with 'extends' and the name of a built-in mapping, "
                f"or with 'syntax' and one of {', '.join(syntax_names())}."
            )
        return Mapping("", syntax, "")
    try:
        base = builtin_mapping(extends)
    except MappingError as error:
        raise top.error(str(error)) from None
    if syntax not in (None, base.syntax):
        raise top.error(f"{extends!r} has the syntax {base.syntax!r}, not {syntax!r}.")
    return base


def _remaining(inherited: Sequence[Rule], top: Section) -> list[Rule]:
    known = {name for rule in inherited for name in (rule.id, rule.role) if name}
    removed = top.texts("remove")
    for name in removed:
        if name not in known:
            raise top.error(
                f"No inherited rule has the id or role {name!r} to remove. {nearest(name, known)}"
            )
    return [rule for rule in inherited if rule.id not in removed and rule.role not in removed]


def _merge(inherited: list[Rule], own: Sequence[Rule]) -> tuple[Rule, ...]:
    """A rule takes the place of the inherited one with its id; the others follow."""
    rules = list(inherited)
    places = {rule.id: place for place, rule in enumerate(rules) if rule.id}
    taken: set[str] = set()
    for rule in own:
        if rule.id in taken:
            raise MappingError(f"{rule.where}: An earlier rule has the id {rule.id!r}.")
        if rule.id:
            taken.add(rule.id)
        if rule.id in places:
            rules[places[rule.id]] = rule
        else:
            rules.append(rule)
    return tuple(rules)
