"""The public Python names of a release, with their parameters, as lines of text.

To record a release: ``python -m tests.public_names > tests/releases/VERSION.txt``.
"""

import inspect
from importlib import import_module

PACKAGES = ("schemas", "crosswalks", "harvester", "provider", "gateway")
PUBLIC_MODULES = (
    *PACKAGES,
    "crosswalks.normalisers",
    "crosswalks.readers",
    "crosswalks.writers",
    "crosswalks.writers.jsonl",
    "gateway.cli",
    "gateway.ingest.importing",
    "gateway.jobs",
    "gateway.search",
    "gateway.settings",
    "gateway.store",
    "gateway.web",
    "gateway.web.guard",
)


def signature(thing):
    """How `thing` is called, without annotations and with every default as None."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return None
    return inspect.Signature(
        [
            each.replace(
                annotation=each.empty, default=each.empty if each.default is each.empty else None
            )
            for each in parameters
        ]
    )


def members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.split(".")[0] in PACKAGES]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith("_"))


def public_names():
    """Each ``module:name`` and ``module:Class.member``, with its signature if it has one."""
    found = {}
    for path in PUBLIC_MODULES:
        module = import_module(path)
        for name in module.__all__:
            thing = getattr(module, name)
            is_class = inspect.isclass(thing)
            called = is_class or inspect.isroutine(thing)
            found[f"{path}:{name}"] = signature(thing) if called else None
            for member in members(thing) if is_class else ():
                value = getattr(thing, member, None)
                called = inspect.isroutine(value)
                found[f"{path}:{name}.{member}"] = signature(value) if called else None
    return found


if __name__ == "__main__":
    for name, parameters in public_names().items():
        print(f"{name}{'' if parameters is None else parameters}")
