"""Text transformations in a rule: ``replace``, ``clean`` and ``lookup``."""

from collections.abc import Callable, Mapping
from functools import cache, lru_cache

from crosswalks.mapping.patterns import Pattern
from crosswalks.mapping.rules import Edits, MappingError
from crosswalks.normalisers import hosts, normal_date, normal_language, trim_isbd
from crosswalks.normalisers.links import labelled_purpose
from crosswalks.normalisers.markup import strip_evident_html, strip_html
from schemas import clean_text
from schemas.errors import nearest
from schemas.plugins import load_plugins

Edit = Callable[[str], str]
"""Takes clean text and gives clean text. An empty result drops the value."""


def _trim_brackets(text: str) -> str:
    """Without brackets around the whole, or one whose partner stayed in another subfield."""
    for opening, closing in ("[]", "()"):
        if opening not in text and closing not in text:
            continue
        inner = text.removeprefix(opening).removesuffix(closing)
        if opening not in inner and closing not in inner:
            text = inner.strip()
    return text


def _trim_imprint(text: str) -> str:
    """ISBD puts no full stop before a comma, so one that stands there ends an abbreviation."""
    trimmed = text[:-1] if text.endswith(".,") else trim_isbd(text)
    inner = _trim_brackets(trimmed)
    return trimmed if inner == trimmed else trim_isbd(inner)


STEPS: Mapping[str, Edit] = {
    "trim_isbd": trim_isbd,
    "trim_brackets": _trim_brackets,
    "trim_imprint": _trim_imprint,
    "trim_punctuation": lambda text: text.strip(" .,:;/=+-"),
    "strip_html": strip_html,
    "strip_evident_html": strip_evident_html,
    "lower": lambda text: clean_text(text.lower()),
    "upper": lambda text: clean_text(text.upper()),
    "capitalise": lambda text: clean_text(text[:1].upper() + text[1:]),
    "date": lambda text: text if normal_date(text) else "",
    "language": lambda text: text if normal_language(text) else "",
    "volume": hosts.volume,
    "issue": hosts.issue,
    "pages": hosts.pages,
    "year": hosts.year,
    "ojs_journal": hosts.ojs_journal,
    "ojs_numbering": hosts.ojs_numbering,
    "link_purpose": labelled_purpose,
}


@cache
def _plugin_steps() -> dict[str, Edit]:
    def accept(name: str, step: Edit) -> tuple[str, Edit]:
        if name in STEPS:
            raise ValueError("A built-in step has that name.")
        if not callable(step):
            raise TypeError("It is not a function.")
        # What follows a step relies on clean text, which a plugin cannot be trusted to give.
        return name, lambda text: clean_text(step(text) or "")

    return dict(load_plugins("oai_gateway.steps", accept))


def compile_edits(
    edits: Edits,
    steps: Mapping[str, Edit],
    tables: Mapping[str, Mapping[str, str]],
    where: str | None,
) -> Edit | None:
    """All of `edits` as one function, or None if there are none. `where` is as for `Pattern`."""
    chain: list[Edit] = [Pattern(old, where).replacer(new) for old, new in edits.replace]
    if chain:
        chain.append(clean_text)
    for name in edits.clean:
        step = steps.get(name) or _plugin_steps().get(name)
        if step is None:
            hint = nearest(name, [*steps, *_plugin_steps()])
            raise MappingError(f"There is no clean step {name!r}. {hint}")
        chain.append(step)
    if isinstance(edits.lookup, str):
        if edits.lookup not in tables:
            hint = nearest(edits.lookup, tables) or f"Add [tables.{edits.lookup}]."
            raise MappingError(f"There is no table {edits.lookup!r}. {hint}")
        chain.append(_look_up(tables[edits.lookup], edits.default))
    elif edits.lookup is not None:
        chain.append(_look_up(edits.lookup, edits.default))
    if len(chain) < 2:
        return chain[0] if chain else None

    def edit(text: str) -> str:
        for step in chain:
            if not (text := step(text)):
                break
        return text

    # What needs several steps is mostly short and much repeated: a place, a publisher, a date.
    remembered = lru_cache(maxsize=1024)(edit)
    return lambda text: remembered(text) if len(text) < 200 else edit(text)


def _look_up(table: Mapping[str, str], default: str | None) -> Edit:
    exact = {clean_text(key): clean_text(text) for key, text in table.items()}
    folded = {key.casefold(): text for key, text in reversed(exact.items())}
    otherwise = default and clean_text(default)

    def look_up(text: str) -> str:
        found = exact.get(text)
        if found is None:
            found = folded.get(text.casefold(), otherwise)
        return text if found is None else found

    return look_up
