"""Every call that a released version accepted is still accepted, with the same meaning."""

import inspect
from pathlib import Path

import pytest

from tests.public_names import public_names

RELEASES = sorted((Path(__file__).parent / "releases").glob("*.txt"))


def parsed(parameters):
    return inspect.signature(eval(f"lambda {parameters}: None"))


def accepts_every_call_of(new, old):
    parameters = list(old.parameters.values())
    named = [p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    positional = [p for p in parameters if p.kind <= p.POSITIONAL_OR_KEYWORD]
    unnamed = [p.name for p in positional if p not in named]
    required = {p.name: p.name for p in named if p.default is p.empty}
    keywords = {p.name: p.name for p in named if p not in positional}
    try:
        new.bind(
            *(p.name for p in positional if p not in named and p.default is p.empty), **required
        )
        new.bind(*unnamed, **{p.name: p.name for p in named})
        bound = new.bind(*(p.name for p in positional), **keywords).arguments
    except TypeError:
        return False
    variadic = {p.kind for p in parameters} & {
        inspect.Parameter.VAR_POSITIONAL,
        inspect.Parameter.VAR_KEYWORD,
    }
    in_place = all(bound.get(p.name) == p.name for p in named)
    return in_place and variadic <= {p.kind for p in new.parameters.values()}


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_the_names_of_a_release_are_there_with_their_parameters(release):
    present, broken = public_names(), []
    for line in release.read_text(encoding="utf-8").splitlines():
        name, called, parameters = line.partition("(")
        new = present.get(name)
        if name not in present or (
            called and not (new is not None and accepts_every_call_of(new, parsed(parameters[:-1])))
        ):
            broken.append(line)
    assert broken == []


@pytest.mark.parametrize(
    ("new", "kept"),
    [
        ("a, b=None, *, c=None, d=None", True),
        ("a=None, b=None, c=None", True),
        ("a, b, *, c=None", False),
        ("a, x=None, b=None, *, c=None", False),
        ("a, b=None", False),
        ("a, *, b=None, c=None", False),
        ("a, b=None, *, c=None, d", False),
    ],
)
def test_a_changed_signature_is_judged_by_the_calls_that_it_accepts(new, kept):
    assert accepts_every_call_of(parsed(new), parsed("a, b=None, *, c=None")) is kept
