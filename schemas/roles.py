"""Roles: the Dublin Core terms that a library's attributes are mapped to."""

from dataclasses import dataclass

from schemas.namespaces import DC, DCTERMS


@dataclass(frozen=True, slots=True)
class Role:
    """A Dublin Core element or one of its refinements."""

    name: str
    element: str
    """The one of the fifteen elements that stands for this role in simple Dublin Core."""
    label: str
    polish_label: str

    @property
    def is_element(self) -> bool:
        return self.name == self.element

    @property
    def uri(self) -> str:
        return (DC if self.is_element else DCTERMS) + self.name


_TERMS = (
    ("title", "title", "Title", "Tytuł"),
    ("alternative", "title", "Alternative title", "Wariant tytułu"),
    ("creator", "creator", "Creator", "Twórca"),
    ("contributor", "contributor", "Contributor", "Współtwórca"),
    ("publisher", "publisher", "Publisher", "Wydawca"),
    ("date", "date", "Date", "Data"),
    ("issued", "date", "Date issued", "Data wydania"),
    ("created", "date", "Date created", "Data powstania"),
    ("dateCopyrighted", "date", "Copyright date", "Data copyright"),
    ("available", "date", "Date available", "Data udostępnienia"),
    ("modified", "date", "Date modified", "Data modyfikacji"),
    ("valid", "date", "Date valid", "Okres ważności"),
    ("dateAccepted", "date", "Date accepted", "Data przyjęcia"),
    ("dateSubmitted", "date", "Date submitted", "Data złożenia"),
    ("subject", "subject", "Subject", "Temat"),
    ("description", "description", "Description", "Opis"),
    ("abstract", "description", "Abstract", "Streszczenie"),
    ("tableOfContents", "description", "Contents", "Spis treści"),
    # DCMI gives the next eight, and rightsHolder, no parent element. They are filed under the
    # nearest one so that simple Dublin Core does not lose them.
    ("provenance", "description", "Provenance", "Proweniencja"),
    ("audience", "description", "Audience", "Odbiorcy"),
    ("educationLevel", "description", "Education level", "Poziom nauczania"),
    ("mediator", "description", "Mediator", "Pośrednik"),
    ("instructionalMethod", "description", "Instructional method", "Metoda nauczania"),
    ("accrualMethod", "description", "Accrual method", "Sposób gromadzenia"),
    ("accrualPeriodicity", "description", "Frequency", "Częstotliwość"),
    ("accrualPolicy", "description", "Accrual policy", "Polityka gromadzenia"),
    ("type", "type", "Type", "Typ"),
    ("format", "format", "Format", "Format"),
    ("extent", "format", "Extent", "Objętość"),
    ("medium", "format", "Medium", "Nośnik"),
    ("language", "language", "Language", "Język"),
    ("identifier", "identifier", "Identifier", "Identyfikator"),
    ("bibliographicCitation", "identifier", "Citation", "Cytowanie"),
    ("source", "source", "Source", "Źródło"),
    ("relation", "relation", "Relation", "Powiązanie"),
    ("isPartOf", "relation", "Part of", "Jest częścią"),
    ("hasPart", "relation", "Has part", "Zawiera"),
    ("isVersionOf", "relation", "Version of", "Jest wersją"),
    ("hasVersion", "relation", "Has version", "Ma wersję"),
    ("isFormatOf", "relation", "Format of", "Jest inną postacią"),
    ("hasFormat", "relation", "Other format", "Inna postać"),
    ("replaces", "relation", "Replaces", "Zastępuje"),
    ("isReplacedBy", "relation", "Replaced by", "Zastąpiony przez"),
    ("requires", "relation", "Requires", "Wymaga"),
    ("isRequiredBy", "relation", "Required by", "Wymagany przez"),
    ("references", "relation", "References", "Odwołuje się do"),
    ("isReferencedBy", "relation", "Referenced by", "Przywoływany przez"),
    ("conformsTo", "relation", "Conforms to", "Zgodny z"),
    ("coverage", "coverage", "Coverage", "Zakres"),
    ("spatial", "coverage", "Place covered", "Zakres przestrzenny"),
    ("temporal", "coverage", "Period covered", "Zakres czasowy"),
    ("rights", "rights", "Rights", "Prawa"),
    ("accessRights", "rights", "Access rights", "Prawa dostępu"),
    ("license", "rights", "Licence", "Licencja"),
    ("rightsHolder", "rights", "Rights holder", "Właściciel praw"),
)

ROLES: dict[str, Role] = {term[0]: Role(*term) for term in _TERMS}
ELEMENTS: tuple[str, ...] = tuple(name for name, role in ROLES.items() if role.is_element)
