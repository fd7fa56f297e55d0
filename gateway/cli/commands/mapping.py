"""`gateway mapping`: writing, trying and keeping mappings."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import wraps
from itertools import islice, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gateway.cli import kit
from gateway.cli.choices import INPUT_FORMAT
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema, GatewayError, Item, Value
from schemas.text import legal_xml

if TYPE_CHECKING:
    from crosswalks import Crosswalk, Mapping
    from crosswalks.accounting import SourcePart
    from crosswalks.inspection import Preview

_DRAFTED_FROM = 500
_WIDEST_TEXT = 60


@dataclass
class _Sample:
    """The records to try a mapping on: some files, or what is stored of a source."""

    files: tuple[str, ...]
    source: str | None
    format: str | None
    encoding: str | None

    def crosswalk(self, reference: str | None) -> "Crosswalk":
        from crosswalks import Crosswalk

        if not self.source and not kit.has_store():
            return Crosswalk(DEFAULT_ATTRIBUTES, reference)
        from gateway.catalogue.mappings import choose_mapping
        from gateway.ingest.remapping import usual_mapping

        gateway = kit.open_gateway(create=False)
        if self.source and not reference:
            return Crosswalk(gateway.attributes, usual_mapping(gateway, self.source))
        return Crosswalk(gateway.attributes, choose_mapping(gateway, reference, keep=False))

    def items(self, record_path: str | None) -> Iterator[Item]:
        from crosswalks.files import read_items

        if self.source:
            from gateway.ingest.quarantine import source_items

            yield from source_items(kit.open_gateway(create=False), self.source)
        for file in self.files:
            yield from read_items(
                file, self.format, self.encoding, record_path=record_path, notify=kit.say
            )


def _sampling(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of a `_Sample`, and that as its first argument."""

    @click.argument("files", metavar="[FILE]...", nargs=-1)
    @click.option("--source", help="Use this source's stored and quarantined records instead.")
    @click.option("--format", "format_", type=INPUT_FORMAT, help="Overrule the detected format.")
    @click.option("--encoding", metavar="NAME", help="Overrule the detected encoding.")
    @wraps(command)
    def sampled(
        files: tuple[str, ...],
        source: str | None,
        format_: str | None,
        encoding: str | None,
        **others: Any,
    ) -> None:
        if bool(files) == bool(source):
            raise click.UsageError("Give either a FILE or --source.")
        command(_Sample(files, source, format_, encoding), **others)

    return sampled


mapping_option = click.option("--mapping", metavar="NAME|FILE", help="A mapping of your own.")


def _record_path(mapping: "Mapping | None") -> str | None:
    return mapping.record_path if mapping else None


@click.group()
def mapping() -> None:
    """Draft, try and store mappings of source fields."""


@mapping.command()
@_sampling
@mapping_option
@click.option("--limit", type=click.IntRange(1, 10**9), default=3, help="Show this many records.")
@click.option("--skip", type=click.IntRange(0, 10**9), default=0, help="Pass over this many first.")
@kit.json_option
def preview(sample: _Sample, mapping: str | None, limit: int, skip: int, as_json: bool) -> None:
    """Show source fields beside the values that they become. Nothing is stored."""
    from crosswalks import inspection
    from crosswalks.choosing.warnings import LOOKED_AT, shortcomings

    crosswalk = sample.crosswalk(mapping)
    items = islice(sample.items(_record_path(crosswalk.mapping)), skip, None)
    shown, looked_at = 0, []
    for item in islice(items, limit):
        if shown < LOOKED_AT:
            looked_at.append(item)
        seen = inspection.preview(crosswalk, item)
        if as_json:
            kit.print_json(_preview_json(seen, crosswalk.attributes))
        else:
            _print_preview(seen, crosswalk.attributes)
        shown += 1
    if not shown:
        kit.say("There are no records to show.")
    # A fault further on in the file is no reason to fail a preview of its beginning.
    with suppress(GatewayError):
        looked_at.extend(islice(items, LOOKED_AT - len(looked_at)))
    for warning in shortcomings(crosswalk, looked_at).warnings():
        kit.say(f"Warning: {warning}")


def _named(value: Value, attributes: AttributeSchema) -> Value:
    attribute = attributes.get(value.attribute)
    return value._replace(attribute=attribute.name) if attribute else value


def _preview_json(seen: "Preview", attributes: AttributeSchema) -> dict[str, object]:
    def values(some: tuple[Value, ...]) -> list[dict[str, object]]:
        return [_named(value, attributes)._asdict() for value in some]

    outcome = seen.outcome
    return {
        "position": seen.position,
        "status": outcome.status,
        "reason": outcome.reason,
        "identifier": outcome.record.identifier,
        "mapping": outcome.mapping,
        "repairs": outcome.repairs,
        "fields": [
            {"parts": [asdict(part) for part in field.parts], "values": values(field.values)}
            for field in seen.fields
        ],
        "other_values": values(seen.other_values),
    }


def _print_preview(seen: "Preview", attributes: AttributeSchema) -> None:
    def shown(value: Value) -> str:
        attribute, text, *_ = value = _named(value, attributes)
        facets = list(value._asdict().items())[2:]
        said = ", ".join(f"{name} {each}" for name, each in facets if each and each != text)
        return f"{attribute}: {_short(text)}" + (f" [{_short(said)}]" if said else "")

    outcome = seen.outcome
    facts = {
        "identifier": outcome.record.identifier,
        "mapping": outcome.mapping,
        "repairs": ", ".join(outcome.repairs),
        "reason": outcome.reason,
    }
    told = "".join(f"; {name}: {fact}" for name, fact in facts.items() if fact)
    click.echo(legal_xml(f"{seen.position}: {outcome.status}{told}"))
    rows = []
    for field in seen.fields:
        for part, value in zip_longest(field.parts, field.values):
            source = (part.name, _short(part.text), _why_not(part)) if part else ("",) * 3
            rows.append((*source, shown(value) if value else ""))
    rows += [("", "", "", shown(value)) for value in seen.other_values]
    if rows:
        kit.print_table(("FIELD", "TEXT", "READ", "BECOMES"), rows)
    click.echo()


def _why_not(part: "SourcePart") -> str:
    return f"left out: {part.left_out}" if part.left_out else "" if part.read else "no"


def _short(text: str) -> str:
    return text if len(text) <= _WIDEST_TEXT else text[: _WIDEST_TEXT - 1] + "…"


@mapping.command()
@_sampling
@mapping_option
@click.option("--limit", type=click.IntRange(1, 10**9), help="Look at only this many records.")
@kit.json_option
def coverage(sample: _Sample, mapping: str | None, limit: int | None, as_json: bool) -> None:
    """List the fields that reach no value, with counts and examples."""
    from crosswalks import inspection

    crosswalk = sample.crosswalk(mapping)
    items = islice(sample.items(_record_path(crosswalk.mapping)), limit)
    report = inspection.coverage(crosswalk, items)
    if as_json:
        unread = [asdict(field) for field in report.unread]
        counts = {"records": report.records, "passed_over": report.passed_over}
        kit.print_json(counts | {"unread": unread, "left_out": list(map(asdict, report.left_out))})
        return
    if report.left_out:
        kit.print_table(
            ("FIELD", "LEFT OUT", "BY THE RULE", "EXAMPLE"),
            ((f.name, f.count, f.rule, _short(f.example)) for f in report.left_out),
        )
        click.echo()
    if report.unread:
        kit.print_table(
            ("FIELD", "UNREAD", "OF", "EXAMPLES"),
            (
                (f.name, f.unread, f.count, " | ".join(map(_short, f.examples)))
                for f in report.unread
            ),
        )
    total = sum(field.count for field in report.fields)
    left_out = sum(field.count for field in report.left_out)
    read = total - left_out - sum(field.unread for field in report.fields)
    also = f", and {left_out} left out by a rule" if left_out else ""
    click.echo(
        f"{read} of {total} fields are read{also}. Records: {report.records} examined, "
        f"{report.passed_over} deleted, skipped or unreadable."
    )


@mapping.command()
@_sampling
@click.option("--record", metavar="PATH", help="Where the records lie in the XML, if not guessed.")
def start(sample: _Sample, record: str | None) -> None:
    """Print a first mapping for some records, to save and edit."""
    from crosswalks.drafting import draft_mapping
    from crosswalks.formats.xml.reader import UnknownXmlError

    try:
        items = list(islice(sample.items(record), _DRAFTED_FROM))
    except UnknownXmlError as error:
        if record or "-" in sample.files:
            raise
        record = error.record_path
        items = list(islice(sample.items(record), _DRAFTED_FROM))
    click.echo(draft_mapping(items, sample.crosswalk(None).attributes, record), nl=False)


@mapping.command("list")
@kit.json_option
def list_(as_json: bool) -> None:
    """List the library's own mappings and the built-in ones."""
    from gateway.catalogue.mappings import list_mappings

    entries = list_mappings(kit.open_gateway(create=False))
    if as_json:
        kit.print_json([asdict(entry) for entry in entries])
        return
    kit.print_table(
        ("NAME", "KIND", "SYNTAX", "SOURCES", "TITLE"),
        (
            (e.name, "built-in" if e.builtin else "own", e.syntax, ", ".join(e.sources), e.title)
            for e in entries
        ),
    )


@mapping.command()
@click.argument("name")
def show(name: str) -> None:
    """Print a stored or built-in mapping."""
    from crosswalks.mapping.loading import builtin_mapping
    from gateway.catalogue.mappings import mapping_named

    found = mapping_named(kit.open_gateway(), name) if kit.has_store() else None
    click.echo((found or builtin_mapping(name)).text, nl=False)


@mapping.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--name", help="What to call it, if not after the file.")
@click.option("--replace", is_flag=True, help="Replace the stored mapping of that name.")
def add(file: Path, name: str | None, replace: bool) -> None:
    """Check a mapping file and store it.

    Sources and imports can then choose it by name.
    """
    from crosswalks import load_mapping
    from gateway.catalogue.mappings import add_mapping

    text = load_mapping(file).text
    added = add_mapping(kit.open_gateway(), name or file.stem, text, replace=replace)
    click.echo(f"Stored the mapping {added.name}.")
    if replace:
        kit.say("`gateway remap` applies it to the records that are already stored.")


@mapping.command()
@click.argument("name")
def remove(name: str) -> None:
    """Remove a stored mapping that nothing uses."""
    from gateway.catalogue.mappings import remove_mapping

    remove_mapping(kit.open_gateway(create=False), name)
    click.echo(f"Removed the mapping {name}.")


COMMANDS = [mapping]
