"""A record's own page."""

from contextlib import suppress
from urllib.parse import urlsplit

from flask import render_template, request, url_for

from crosswalks.formats.citations.citation import cite
from crosswalks.formats.citations.styles import STYLES
from crosswalks.meaning import holdings_of
from crosswalks.registry import formats
from gateway.catalogue.arks import ark_of
from gateway.catalogue.links import citation_formats
from gateway.search import Holding, IndexUnavailableError
from gateway.store.stored import StoredRecord
from gateway.web.context import current_audience, current_gateway
from gateway.web.disclosing import original_for_asker
from gateway.web.file_display import ShownFiles, scholar_tags
from gateway.web.site.code_labels import Names
from gateway.web.site.copies import catalogue_url, location_url
from gateway.web.site.search_params import value_url
from gateway.web.site.summaries import summarise_stored
from gateway.web.site.tags import citation_tags
from gateway.web.site.trail import trail_to
from gateway.web.site.value_display import entries_of, in_readers_language
from gateway.web.viewing.parts_tree import Tree, parts_tree

_MOST_ANCESTORS = 4


def render(stored: StoredRecord, files: ShownFiles | None) -> str:
    """The page of a record that the current audience may see."""
    gateway, audience, names = current_gateway(), current_audience(), Names()
    record, attributes = stored.record, names.attributes
    summary = summarise_stored(stored, names)
    abstract = in_readers_language(attributes.values(record, "abstract"))
    in_head = [v for v in attributes.values(record, "title") if v.text in summary.whole_titles]
    link = url_for("links.record", record_id=stored.id, _external=True)
    ancestors: list[StoredRecord] = []
    parts = Tree([])
    similar: list[StoredRecord] = []
    holdings: tuple[Holding, ...] = ()
    # A permanent link works even while the index is being built.
    with suppress(IndexUnavailableError):
        ancestors = _ancestors(stored)
        parts = parts_tree(stored, names, request.args.get("parts", 1, type=int))
        holdings = gateway.index.same_work(stored, audience)
        similar = gateway.index.similar(stored, audience)
    trail = trail_to(stored.id)
    in_table = [value for value in record.values if value.qualifier == "holding" and summary.copies]
    return render_template(
        "record.html",
        stored=stored,
        names=names,
        summary=summary,
        link=link,
        ark=ark_of(gateway, stored),
        has_original=original_for_asker(stored) is not None,
        citation_formats=citation_formats().values(),
        link_formats=[each for each in formats() if each.link and each.link_text],
        host=_host(summary.online),
        origin_host=_host(stored.origin.base_url if stored.origin else None),
        abstract=abstract,
        creator_url=lambda value: value_url("author", value.text),
        entries=entries_of(record, names, omit=(*in_head, *in_table, *filter(None, [abstract]))),
        tags=citation_tags(cite(record, attributes, link)) + scholar_tags(files, link),
        files=files,
        collections=[(spec, name) for spec in stored.sets if (name := names.collection(spec))],
        ancestors=[summarise_stored(each, names) for each in ancestors],
        parts=parts,
        holdings=[
            (each.record, names.reasons(each.reasons), holdings_of(each.record.record, attributes))
            for each in holdings
        ],
        similar=[summarise_stored(each, names) for each in similar],
        trail=trail,
        asked=trail and trail.asked,
        references={name: style(summary.reference) for name, style in STYLES.items()},
        catalogue_url=catalogue_url(stored, attributes),
        location_url=location_url,
    )


def _ancestors(stored: StoredRecord) -> list[StoredRecord]:
    """Outermost first: for an article, its journal and then its issue."""
    index, audience = current_gateway().index, current_audience()
    seen, line = {stored.id}, [stored]
    for child in line:
        parents = index.parents(child, audience) if len(line) <= _MOST_ANCESTORS else []
        fresh = [parent for parent in parents if parent.id not in seen][:_MOST_ANCESTORS]
        # An article may name both its issue and its journal; the issue then leads on to the latter.
        above = {each.id for parent in fresh for each in index.parents(parent, audience)}
        for parent in [each for each in fresh if each.id not in above] or fresh:
            seen.add(parent.id)
            line.append(parent)
    return line[:0:-1]


def _host(url: str | None) -> str:
    try:
        return (urlsplit(url or "").hostname or "").removeprefix("www.")
    except ValueError:
        return ""
