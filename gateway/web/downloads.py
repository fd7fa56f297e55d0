"""Downloads of a record: its original, and its citation."""

from flask import Blueprint, Flask, Response, abort, render_template, url_for
from lxml import etree

from crosswalks.formats.marc.record import SUBFIELD, MarcRecord, subfields
from crosswalks.formats.marc.syntax import marc_record
from crosswalks.registry import formats
from crosswalks.writers import WriteError, writer_for
from gateway.catalogue.arks import ark_of
from gateway.catalogue.file_links import linked_record
from gateway.catalogue.links import citation_formats
from gateway.catalogue.privacy import public_original
from gateway.web.attachments import attachment
from gateway.web.context import current_gateway
from gateway.web.disclosing import original_for_asker, record_for_asker
from gateway.web.links import shown_record
from gateway.web.site.code_labels import Names
from gateway.web.site.summaries import summarise_stored
from schemas import GatewayError, Original
from schemas.text import legal_xml
from schemas.xml_repair import XmlError, parse_strict

blueprint = Blueprint("downloads", __name__, url_prefix="/record/<record_id>")

_LONGEST_SHOWN = 200_000

MarcRow = tuple[str, str, list[tuple[str, str]]]
"""A tag, its indicators, and each subfield's code and text."""


def register(app: Flask) -> None:
    app.register_blueprint(blueprint)


@blueprint.get("/cite.<suffix>")
def citation(record_id: str, suffix: str) -> Response:
    stored = shown_record(record_id)
    chosen = citation_formats().get(suffix) or abort(404)
    writer = writer_for(chosen.output_name, current_gateway().attributes)
    link = url_for("links.record", record_id=stored.id, _external=True)
    try:
        shown, ark = record_for_asker(stored, writer.name), ark_of(current_gateway(), stored)
        record = linked_record(stored, link, writer.attributes, shown, ark=ark)
        data = writer.begin() + writer.write(record, link) + writer.end()
    except WriteError as error:
        abort(406, str(error))
    return attachment(data, f"{writer.media_type}; charset=utf-8", f"{stored.id}.{suffix}")


@blueprint.get("/original/file")
def original_file(record_id: str) -> Response:
    """Never under its own media type: a partner's XML could hold a script."""
    stored = shown_record(record_id)
    original = original_for_asker(stored) or abort(404)
    suffixes = {name: suffix for each in formats() for name, suffix in each.originals.items()}
    name = f"{stored.id}.{suffixes.get(original.format, 'txt')}"
    return attachment(original.data, "application/octet-stream", name)


@blueprint.get("/original")
def original_page(record_id: str) -> str:
    stored, names = shown_record(record_id), Names()
    original = original_for_asker(stored) or abort(404)
    try:
        marc = marc_record(original)
    except GatewayError:
        marc = None
    text = "" if marc else _readable(original)
    return render_template(
        "original.html",
        stored=stored,
        names=names,
        summary=summarise_stored(stored, names),
        rows=_rows(marc) if marc else None,
        text=text[:_LONGEST_SHOWN],
        is_partial=original != stored.original,
        has_private=public_original(current_gateway(), stored) != original,
        cut=len(text) > _LONGEST_SHOWN,
    )


def _rows(marc: MarcRecord) -> list[MarcRow]:
    rows: list[MarcRow] = [("LDR", "", [("", marc.leader)])]
    for tag, content in marc.fields():
        if SUBFIELD in content:
            parts = [(code, legal_xml(text)) for code, text in subfields(content)]
            rows.append((tag, content.partition(SUBFIELD)[0].replace(" ", "#"), parts))
        else:
            rows.append((tag, "", [("", legal_xml(content))]))
    return rows


def _readable(original: Original) -> str:
    if original.format == "xml":
        try:
            root = parse_strict(original.data)
        except XmlError:
            pass
        else:
            etree.indent(root)
            return etree.tostring(root, encoding="unicode")
    return legal_xml(original.data.decode(errors="replace"))
