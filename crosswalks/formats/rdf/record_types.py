"""The RDF types and properties that decide which nodes of a graph are records."""

import re
from functools import lru_cache

from crosswalks.mapping.headings import standard_role


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


COMPANION_OF = {"ore:proxyFor", "edm:aggregatedCHO", "bf:instanceOf", "bf:hasInstance"}
"""Links between nodes that describe one resource together. They are followed both ways."""

CITING = _words("""
    about alternateOf associatedResource author citation cites conformsTo containedIn
    contributor creator describedBy describedby distribution encoding exampleOfWork expressionOf
    funder hasFormat hasSeries hasSuperordinate hasVersion image inDataset inSeries
    includedInDataCatalog isBasedOn isFormatOf isPartOf isReferencedBy isReplacedBy isRequiredBy
    isVersionOf license mainEntityOfPage partOf publisher references relatedTo relation replaces
    reproducedIn requires rights source spatial subject subjectOf temporal translationOfWork
    presentedAt provenance accessRights audience coverage format language medium type
    workExample
""")
"""Properties whose object may have a title merely so that it can be named."""

PARTS = {"hasPart", "review", "associatedMedia", "video", "audio"}
"""Properties whose object is part of the record if it has no IRI."""

DATES = _words("date issued datePublished publicationDate")

HOST_FACTS = DATES | _words("publisher volume volumeNumber issue issueNumber number isPartOf issn")
"""What an article or a chapter takes from its host."""

LABELS = (
    "rdf:value",
    "skos:prefLabel",
    "mads:authoritativeLabel",
    "foaf:name",
    "schema:name",
    "pgterms:name",
    "gndo:preferredName",
    "rdfs:label",
    "bf:label",
    "vcard:fn",
    "dcterms:title",
    "dc:title",
    "bf:title",
    "schema:headline",
    "schema:value",
    "bf:classificationPortion",
    "skos:notation",
    "bf:code",
    "schema:alternateName",
    "label",
    "name",
    "schema:url",
    "schema:contentUrl",
    "o:label",
)
"""Where the text that stands for a node is looked for, best first."""

_AUXILIARY = re.compile(
    r"""\w*(?:Person|Organi[sz]ation|CorporateBody|Concept|ConceptScheme|Property|Role|Event)
    |Agent|agent|Group|Family|Meeting|Place|PlaceOrGeographicName|Location|TimeSpan|PeriodOfTime
    |Topic|SubjectHeading|ComplexSubject|Language|DefinedTerm|DefinedTermSet|Class|Ontology
    |Distribution|DataDownload|DataService|Catalog|CatalogRecord|DataCatalog|WebResource|file
    |Proxy|EuropeanaAggregation|ResourceMap|Attachment|Memo|channel|License|LicenseDocument
    |RightsStatement|Standard|\w*Title|AdminMetadata|Contribution|Hub|QualityAnnotation
    |WebSite|BreadcrumbList|ListItem|ItemList|Offer|Rating|Corporation|CollegeOrUniversity
    |Library|Country|City|PropertyValue|ContactPoint|Grant|BibliographicDescription""",
    re.VERBOSE,
)
_AUXILIARY_NAMES = {"bf:Item", "frbr:Item", "void:Dataset", "zotero:Collection", "rss:image"}
_DESCRIPTIVE = _words("""
    creator contributor author authorList editor date issued datePublished dateCreated subject
    keywords description abstract language inLanguage isbn isbn10 isbn13 contribution
    provisionActivity publication
""")
_WORK = re.compile(
    r"""edm:ProvidedCHO|bibo:(?!Event).*|dcmitype:.*
    |bf:(?:Work|Instance)|schema:(?:\w*(?:Article|Posting|Object|Work|Series|Book)
    |Audiobook|Chapter|Thesis|Report|Dataset|Map|Atlas|Manuscript|Movie|Photograph|Painting|Drawing
    |Poster|Sculpture|VisualArtwork|Music\w+|SheetMusic|Periodical|Newspaper|Publication\w+
    |Software\w+|Collection|ArchiveComponent|DigitalDocument|Play|ShortStory|Legislation)""",
    re.VERBOSE,
)


def is_work_type(name: str) -> bool:
    return _WORK.fullmatch(name) is not None


def is_part_type(term: str) -> bool:
    return term.endswith(("Article>", "Chapter>", "BookSection>"))


def local_name(name: str) -> str:
    return name.rpartition(":")[2]


def is_auxiliary(types: list[str]) -> bool:
    """Whether these are the types of a person, a concept, a file or the like, and of no work."""
    return any(map(_is_auxiliary_type, types)) and not any(map(is_work_type, types))


@lru_cache(maxsize=1024)
def _is_auxiliary_type(name: str) -> bool:
    return name in _AUXILIARY_NAMES or _AUXILIARY.fullmatch(local_name(name)) is not None


@lru_cache(maxsize=1024)
def is_title(name: str) -> bool:
    if ":" not in name:
        return name.lower() != "name" and standard_role(name) == "title"
    return local_name(name).lower() in ("title", "headline") and name[:5] not in ("foaf:", "vcard")


@lru_cache(maxsize=1024)
def is_descriptive(name: str) -> bool:
    """Whether a property says more than a mere mention of a resource would."""
    if ":" not in name:
        return standard_role(name) in ("creator", "contributor", "date", "issued", "subject")
    return local_name(name) in _DESCRIPTIVE or name.startswith("marcrel:")
