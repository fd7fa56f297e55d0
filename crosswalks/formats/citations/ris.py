"""The writer of RIS, the tagged format that reference managers exchange."""

from crosswalks.formats.citations.citation import cite
from crosswalks.roundtrip.record_keys import marked_key
from crosswalks.writers.base import Writer
from schemas import GENRES, Record, clean_text

_TYPES = {
    "article": "JOUR",
    "book": "BOOK",
    "chapter": "CHAP",
    "dataset": "DATA",
    "film": "VIDEO",
    "image": "ART",
    "manuscript": "MANSCPT",
    "map": "MAP",
    "paper": "CPAPER",
    "patent": "PAT",
    "preprint": "UNPB",
    "proceedings": "CONF",
    "report": "RPRT",
    "score": "MUSIC",
    "serial": "JFULL",
    "software": "COMP",
    "sound": "SOUND",
    "thesis": "THES",
    "website": "ELEC",
}


class RisWriter(Writer):
    name = "ris"
    media_type = "application/x-research-info-systems"

    def write(self, record: Record, uri: str | None = None) -> bytes:
        citation = cite(record, self.attributes, uri)
        first_page, last_page = citation.page_range
        fields = [
            ("TY", _TYPES.get(citation.kind, "GEN")),
            ("TI", citation.title),
            *(("AU", name) for name in citation.authors),
            *(("ED", name) for name in citation.editors),
            *(("A4", name) for name in citation.contributors),
            ("PY", citation.year),
            ("T2", citation.host),
            ("T3", citation.series),
            ("VL", citation.volume),
            ("IS", citation.issue),
            ("SP", first_page),
            ("EP", last_page),
            ("ET", citation.edition),
            ("CY", citation.place),
            ("PB", citation.publisher),
            ("M3", GENRES.get(f"{citation.degree}-thesis", "")),
            ("SN", citation.isbn or citation.issn),
            ("DO", citation.doi),
            ("AN", citation.ark),
            ("LA", citation.language),
            ("AB", citation.abstract),
            *(("KW", keyword) for keyword in citation.keywords),
            ("UR", citation.url),
            ("L1", citation.file),
            ("L4", citation.thumbnail),
            ("ID", marked_key(record.identifier)),
        ]
        lines = "".join(f"{tag}  - {clean_text(text)}\r\n" for tag, text in fields if text)
        return f"{lines}ER  - \r\n\r\n".encode()
