"""Harvested sources as a TOML list, to keep under version control or move to another gateway."""

import tomllib
from typing import TYPE_CHECKING, Any

import tomli_w

from gateway.harvesting.options import KIND, Options
from gateway.harvesting.sources import add_source, edit_source
from gateway.store.sources import SourceError
from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.application import Gateway


_OWN_FIELDS = ("name", "url", "title", "mapping")


def dump_sources(gateway: "Gateway") -> str:
    tables = []
    for source in gateway.store.sources.all():
        if source.kind == KIND:
            own = {key: value for key in _OWN_FIELDS if (value := getattr(source, key))}
            tables.append(own | dict(source.options))
    # One by one, because a list of short tables would be written inline.
    texts = (tomli_w.dumps({"source": table}) for table in tables)
    return "\n".join(text.replace("[source]", "[[source]]", 1) for text in texts)


def load_sources(gateway: "Gateway", data: bytes, origin: str = "the list") -> dict[str, str]:
    """Add or update each source, all or none, and say which: added, updated or unchanged.

    No server is asked. Sources that the list does not name are left alone.
    """
    outcomes: dict[str, str] = {}
    with gateway.store.transaction():
        for number, table in enumerate(_tables(data, origin), 1):
            try:
                if not all(isinstance(table.get(key, ""), str) for key in _OWN_FIELDS):
                    raise SourceError(f"Each of {', '.join(_OWN_FIELDS)} must be text, in quotes.")
                if "name" not in table or "url" not in table:
                    raise SourceError("It needs a name and a url.")
                if (name := table.pop("name")) in outcomes:
                    raise SourceError(f"The name {name!r} comes twice.")
                outcomes[name] = _load(gateway, name, table)
            except GatewayError as error:
                raise SourceError(
                    f"{origin}, source {number}: {error} Nothing was loaded."
                ) from None
    return outcomes


def _load(gateway: "Gateway", name: str, table: dict[str, Any]) -> str:
    Options.checked({key: value for key, value in table.items() if key not in _OWN_FIELDS})
    old = gateway.store.sources.find(name)
    if old is None:
        add_source(gateway, name, check=False, **table)
        return "added"
    # What the list leaves out goes back to its default, except what was learnt from the server.
    blank = Options()
    defaults = {key: getattr(blank, key) for key in blank.__struct_fields__ if key != "prefix"}
    new = edit_source(gateway, name, check=False, **{"mapping": "", **defaults, **table}).source
    return "unchanged" if new == old else "updated"


def _tables(data: bytes, origin: str) -> list[dict[str, Any]]:
    utf16 = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    try:
        document = tomllib.loads(data.decode("utf-16" if utf16 else "utf-8-sig"))
    except UnicodeDecodeError:
        raise SourceError(f"{origin} is not in UTF-8. Save it again as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise SourceError(f"{origin} is not valid TOML: {error}.") from None
    tables = document.pop("source", [])
    if document or not isinstance(tables, list) or not all(isinstance(t, dict) for t in tables):
        raise SourceError(f"{origin} must hold [[source]] tables and nothing else.")
    return tables
