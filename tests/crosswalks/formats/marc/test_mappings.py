"""What the built-in MARC 21 and UNIMARC mappings make of fields, and MARC in a user's mapping."""

import pytest

from crosswalks import Crosswalk
from crosswalks.mapping.loading import parse_mapping
from crosswalks.mapping.rules import MappingError
from schemas import Value
from tests.crosswalks.formats.marc.samples import (
    iso,
    items_of,
    outcomes_of,
    record_of,
    texts,
    values,
)

GND = "https://d-nb.info/gnd/118540238"

MARC21 = [
    ("245 14$aThe Hobbit :$bor, There /$cJ.R.R. Tolkien.", "title", "The Hobbit : or, There"),
    ("245 10$aFaust$bEine Tragödie$n1$pProlog", "title", "Faust : Eine Tragödie. 1. Prolog"),
    ("245 10$aSongs$h[sound recording] :$blive.", "title", "Songs : live"),
    ("240 10$aPlays.$kSelections", "title", "Plays"),
    ("246 31$aOverheard", "alternative", "Overheard"),
    ("100 1 $aTolkien, J. R. R.", "creator", "Tolkien, J. R. R."),
    ("100 1 $aPrus, Bolesław$d1847-1912.", "creator", "Prus, Bolesław, 1847-1912"),
    ("700 1 $aEngels, Friedrich,$ejoint author.", "creator", "Engels, Friedrich"),
    ("700 12$aHomer.$tIliad.", "hasPart", "Homer. Iliad"),
    ("700 12$aHomer.$tIliad.", "contributor", "Homer"),
    ("260   $aLondon :$bMethuen ;$aParis :$b[Plon],$c1895.", "publisher", "Methuen", "Plon"),
    ("260   $a[S.l. :$bs.n.],$c1895.", "publisher"),
    ("264  1$b[publisher not identified]", "publisher"),
    ("264  3$bPrinter", "publisher"),
    ("264  4$c©1999", "dateCopyrighted", "©1999"),
    ("260   $cc1999.", "issued", "c1999"),
    ("008 990101m19141918", "issued", "1914-1918"),
    ("008 990101r19831920", "issued", "1983"),
    ("008 990101s19uu    ", "issued", "1900-1999"),
    ("008 990101c19849999", "issued", "1984-"),
    ("008 990101n||||||||", "issued"),
    ("041 1 $aengfre$ager$hlat", "language", "eng", "fre", "ger"),
    ("650  0$aArt$zPoland$y20th century.", "subject", "Art -- Poland -- 20th century"),
    ("650  0$aArt$zPoland$y20th century.", "spatial", "Poland"),
    ("653   $aone$atwo", "subject", "one", "two"),
    ("300   $a58 p.$bill.$c24 cm", "extent", "58 p. : ill. ; 24 cm"),
    ("505 00$tOne /$rA --$tTwo", "tableOfContents", "One / A -- Two"),
    ("561 0 $aPrivate note", "provenance"),
    (
        "773 0 $tNature$gVol. 171, no. 4356 (1953), p. 737-738",
        "description",
        "171",
        "4356",
        "737-738",
    ),
    ("035   $a(Sirsi) 12", "identifier"),
    ("856 42$uhttps://example.org/review", "relation", "https://example.org/review"),
    ("880   $aבלי קישור", "description", "בלי קישור"),
]


@pytest.mark.parametrize("case", MARC21, ids=lambda case: f"{case[1]} of {case[0][:3]}")
def test_marc21_texts(case):
    line, attribute, *expected = case
    assert texts(record_of(line, "999   $ax"), attribute) == expected


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("245 14$aThe Hobbit.", Value("title", "The Hobbit", normal="Hobbit")),
        ("245 14$aHobbits.", Value("title", "Hobbits")),
        ("245 14$aHē kainē", Value("title", "Hē kainē", normal="kainē")),
        ("245 10$a<<Der>> Prozess", Value("title", "Der Prozess", normal="Prozess")),
        ("245 10$a\x98Der\x9c Prozess", Value("title", "Der Prozess", normal="Prozess")),
        (
            "100 0 $aGoethe$0(DE-588)118540238$4aut",
            Value("creator", "Goethe", uri=GND, qualifier="author", kind="person"),
        ),
        (
            "700 1 $aDoré, G.,$eill.",
            Value("contributor", "Doré, G.", qualifier="illustrator", kind="person"),
        ),
        (
            "711 2 $aSynod$eChoir$jhost",
            Value("contributor", "Synod Choir", qualifier="host", kind="meeting"),
        ),
        ("650  2$aAsthma.", Value("subject", "Asthma", scheme="MESH")),
        (f"650  7$aLyrik$2gnd$0{GND}", Value("subject", "Lyrik", scheme="GND", uri=GND)),
        ("082 04$a823.912", Value("subject", "823.912", scheme="DDC")),
        ("250   $a2nd ed.", Value("description", "2nd ed.", qualifier="edition")),
        (
            "490 0 $aPenguin classics ;$v7",
            Value("isPartOf", "Penguin classics ; 7", qualifier="series"),
        ),
        (
            "020   $a0674580567 :$c£2",
            Value("identifier", "0674580567", None, "ISBN", None, "9780674580565"),
        ),
        (
            "024 7 $a10.1000/X$2doi",
            Value("identifier", "10.1000/X", None, "DOI", None, "10.1000/x"),
        ),
        (
            "856 42$3Cover image$uhttp://example.org/c",
            Value("identifier", "http://example.org/c", scheme="URI", qualifier="thumbnail"),
        ),
    ],
)
def test_marc21_values(line, value):
    assert values(record_of(line), value.attribute) == [value]


@pytest.mark.parametrize(
    ("kind", "file_type", "expected"),
    [
        ("am", " ", ["Text"]),
        ("gm", " ", ["MovingImage"]),
        ("kc", " ", ["StillImage", "Collection"]),
        ("mm", "a", ["Dataset"]),
        ("mm", " ", ["Software"]),
    ],
)
def test_type_comes_from_the_leader(kind, file_type, expected):
    record = record_of(f"008 {file_type:>27}", "245 00$aT", leader=f"00000n{kind} a2200000 a 4500")
    assert [value.normal for value in values(record, "type")] == expected


def test_the_transcribed_date_comes_before_the_coded_one_unless_it_has_no_year():
    assert texts(record_of("008 990101s1850", "260   $c[ca. 1851]"), "issued") == ["[ca. 1851]"]
    assert texts(record_of("008 990101s1850", "260   $c[n.d.]"), "issued") == ["1850"]


def test_original_script_follows_the_rules_of_its_field():
    record = record_of(
        "880 10$6245-01/(N$aВойна и мир /$cТолстой.",
        "245 10$6880-01$aVoĭna i mir /$cTolstoĭ.",
        "880 1 $6100-00$a\u200fТолстой, Лев,\u200f$eauthor.",
    )
    assert texts(record, "title", "creator") == ["Voĭna i mir", "Война и мир", "Толстой, Лев"]


def test_unimarc_is_told_by_its_fields():
    (outcome,) = outcomes_of(
        iso(
            "100   $a19970701d1862    m  y0frey50      ba",
            "101 0 $afre",
            "200 1 $a\x88Les \x89misérables$eroman$fVictor Hugo",
            "210   $aParis$cPagnerre",
            "410  0$1001X$12001 $aŒuvres$v3",
            "606   $aPauvres$yFrance$2rameau",
            "700  1$aHugo$bVictor$f1802-1885$4070",
            "702  1$aBrion$bGustave$4440",
        )
    )
    assert outcome.mapping == "unimarc"
    assert outcome.record.values == (
        Value("title", "Les misérables : roman", normal="misérables : roman"),
        Value("creator", "Hugo, Victor, 1802-1885", qualifier="author", kind="person"),
        Value("contributor", "Brion, Gustave", qualifier="illustrator", kind="person"),
        Value("publisher", "Pagnerre"),
        Value("issued", "1862", normal="1862"),
        Value("subject", "Pauvres -- France", scheme="RAMEAU", kind="topic place"),
        Value("spatial", "France"),
        Value("description", "Paris", qualifier="place"),
        Value("type", "Text", scheme="DCMIType", normal="Text", kind="book"),
        Value("language", "fre", normal="fr"),
        Value("isPartOf", "Œuvres ; 3", qualifier="series"),
    )


def own_rule(rule):
    return parse_mapping(f'syntax = "marc"\n[[rule]]\nrole = "description"\n{rule}')


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ('from = "59X"', ["one two", "three"]),
        ('from = "59X|1#|a"', ["one"]),
        ('from = "59X|[^1]*|$a"', ["three"]),
        ('from = "590ab"\nseparator = "; "', ["one; two"]),
        ('from = "590b[0-1]"', ["tw"]),
        ('from = "LDR[05-07]"', ["nam"]),
        ('from = "BKS[01]"', ["b"]),
        ('from = "LOCa"', ["local"]),
        ('from = "59Xa"\nhaving = "9"', ["one"]),
        ('from = "59Xa"\nwhen = { here = "9", is = "x" }', ["one"]),
        ('from = "59Xa"\nunless = { here = "ind1", is = "1" }', ["three"]),
    ],
)
def test_paths(rule, expected):
    (item,) = items_of(iso("008 abc", "590 1 $aone$btwo$9x", "591   $athree", "LOC   $alocal"))
    assert texts(Crosswalk(mapping=own_rule(rule)).apply(item).record, "description") == expected


@pytest.mark.parametrize(
    ("rule", "advice"),
    [
        ('from = "24"', "245abnp"),
        ('from = "title"', "not a tag"),
        ('from = "008a"', "only positions"),
        ('from = "008[9-7]"', "backwards"),
        ('from = "650a"\nvocabulary = "none"', "no table"),
        ('from = "700a"\nrelator = ["editor"]', "Add 'relators'"),
        ('from = "245a"\nnonfiling = 4', "1 or 2"),
    ],
)
def test_a_mistake_in_a_path_is_explained(rule, advice):
    with pytest.raises(MappingError, match=advice):
        own_rule(rule)
