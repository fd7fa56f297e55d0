"""The ``meta`` tags that Zotero, Mendeley and Google Scholar read."""

from crosswalks.formats.citations.citation import Citation

_ZOTERO_TYPES = {
    "article": "journalArticle",
    "chapter": "bookSection",
    "image": "artwork",
    "other": "document",
    "paper": "conferencePaper",
    "proceedings": "book",
    "score": "book",
    "serial": "book",
    "software": "computerProgram",
    "sound": "audioRecording",
    "website": "webpage",
}
"""Where Zotero's name for a kind differs from ours."""
_HOST_TAGS = {"article": "journal_title", "chapter": "inbook_title", "paper": "conference_title"}
_PUBLISHER_TAGS = {"thesis": "dissertation_institution", "report": "technical_report_institution"}


def citation_tags(citation: Citation) -> list[tuple[str, str]]:
    """Names and contents: Highwire Press tags, then Dublin Core."""
    first_page, last_page = citation.page_range
    highwire = [
        ("title", citation.title),
        *(("author", name) for name in citation.authors),
        *(("editor", name) for name in citation.editors),
        ("publication_date", citation.year),
        (_PUBLISHER_TAGS.get(citation.kind, "publisher"), citation.publisher),
        (_HOST_TAGS.get(citation.kind), citation.host),
        ("series_title", citation.series),
        ("volume", citation.volume),
        ("issue", citation.issue),
        ("firstpage", first_page),
        ("lastpage", last_page),
        ("isbn", citation.isbn),
        ("issn", citation.issn),
        ("doi", citation.doi),
        ("language", citation.language),
        ("abstract", citation.abstract),
        ("keywords", "; ".join(citation.keywords)),
        ("public_url", citation.url),
    ]
    dublin_core = [
        ("title", citation.title),
        *(("creator", name) for name in citation.authors),
        *(("contributor", name) for name in citation.contributors),
        ("date", citation.year),
        ("publisher", citation.publisher),
        ("type", _ZOTERO_TYPES.get(citation.kind, citation.kind)),
        ("identifier", citation.url),
    ]
    return [
        *((f"citation_{name}", text) for name, text in highwire if name and text),
        *((f"DC.{name}", text) for name, text in dublin_core if text),
    ]
