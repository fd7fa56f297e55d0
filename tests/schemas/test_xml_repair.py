import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from schemas.namespaces import DC
from schemas.xml_repair import XmlError, parse_repaired, parse_strict, repair_markup, strip_junk
from schemas.xml_salvage import salvage

SOUND = b"<b>Q &amp; A <![CDATA[x & y < z &nbsp; &#1;]]><!-- & < --></b>"


@pytest.mark.parametrize(
    ("broken", "text", "repair"),
    [
        (b"one\x0btwo\x01", "one two", "control-character"),
        (b"<![CDATA[one\x1f & two]]>", "one & two", "control-character"),
        (b"a&#1;b&#xB;c", "ab c", "character-reference"),
        (b"&#55357;&#56832;", "😀", "character-reference"),
        (b"caf&eacute; &foo;", "café &foo;", "undefined-entity"),
        (b"AT&T ?a=1&b=2 &#", "AT&T ?a=1&b=2 &#", "bare-ampersand"),
        (
            b"p < 0.05 <a@b.org> <http://x/> ]]>",
            "p < 0.05 <a@b.org> <http://x/> ]]>",
            "bare-bracket",
        ),
        (b'<?xml version="1.0"?>text', "text", "inner-declaration"),
        (b"caf\xe9 \x93x\x94", "café “x”", "encoding"),
        ("Łódź ".encode() + b"caf\xe9", "Łódź café", "encoding"),
        ("Zażółć gęślą jaźń".encode("cp1250"), "Zażółć gęślą jaźń", "encoding"),
        ("Zażółć gęślą jaźń".encode("iso8859-2"), "Zażółć gęślą jaźń", "encoding"),
        (b"\xed\xa0\xbd\xed\xb8\x80", "😀", "encoding"),
        (b'<i x="1" x="2"y="3"/>', None, "attribute"),
        (b'<i xmlns:x=" http://x/a b"/>', None, "attribute"),
    ],
)
def test_a_fault_is_mended_by_name_and_its_neighbour_is_untouched(broken, text, repair):
    root, repairs = parse_repaired(b"<r><a>" + broken + b"</a>" + SOUND + b"</r>")
    assert (root[0].text, repairs) == (text, (repair,))
    assert root[1].text == "Q & A x & y < z &nbsp; &#1;"


def test_undeclared_prefixes_get_their_usual_namespaces():
    root, repairs = parse_repaired(b'<r xsi:type="x"><dc:title/><own:note/></r>')
    assert [child.tag for child in root] == [f"{{{DC}}}title", "{urn:undeclared:own}note"]
    assert repairs == ("undeclared-prefix",)


@pytest.mark.parametrize("before", [b"\n", b"<br /><b>Warning</b>: in x.php<br />\n"])
def test_junk_around_the_document_is_dropped(before):
    root, repairs = parse_repaired(before + b'<?xml version="1.0"?><r>x</r>0.2 s <b>end</b>')
    assert (root.text, repairs) == ("x", ("junk-around-document",))


def test_a_named_root_is_found_among_junk_with_tags():
    assert strip_junk(b"<b>Notice</b><o:r>x</o:r><hr>", "r")[0] == b"<o:r>x</o:r>"


@pytest.mark.parametrize(
    ("declared", "actual", "repairs"),
    [
        ("UTF-16", "utf-8", ("encoding",)),
        ("ISO-8859-1", "utf-8", ("encoding",)),
        ("nonsense", "utf-8", ("encoding",)),
        ("UTF-8", "cp1252", ("encoding",)),
        ("ISO-8859-1", "cp1252", ()),
        ("UTF-16", "utf-16", ()),
        ("UTF-8", "utf-8-sig", ()),
    ],
)
def test_the_real_encoding_wins(declared, actual, repairs):
    data = f'<?xml version="1.0" encoding="{declared}"?><r>Les Misérables – I</r>'.encode(actual)
    root, made = parse_repaired(data)
    assert (root.text, made) == ("Les Misérables – I", repairs)


@pytest.mark.parametrize("data", [b"", b"<r><x></r>", b"<r><a>cut", b"<a>" * 300 + b"</a>" * 300])
def test_what_cannot_be_mended_is_refused(data):
    with pytest.raises(XmlError):
        parse_repaired(data)


def test_external_entities_are_not_read(tmp_path):
    (tmp_path / "note").write_text("private")
    data = f'<!DOCTYPE r [<!ENTITY e SYSTEM "{(tmp_path / "note").as_uri()}">]><r>&e;</r>'
    assert parse_repaired(data.encode())[0].text == "&e;"


def test_entity_expansion_is_bounded():
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    with pytest.raises(XmlError):
        parse_repaired(f'<!DOCTYPE r [<!ENTITY e0 "ha">{levels}]><r>&e10;</r>'.encode())


TEXT = st.text(st.sampled_from("a &<>\"';#x1]![-?é😀\n"), max_size=20)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(TEXT, TEXT, TEXT)
def test_sound_markup_is_never_changed(text, attribute, cdata):
    root = etree.Element("r", a=attribute)
    root.text = text
    etree.SubElement(root, "c").text = etree.CDATA(cdata.replace("]]>", ""))
    data = etree.tostring(root)
    assert repair_markup(data) == (data, ())


def test_salvage_cuts_nested_and_unclosed_records_apart():
    data = (
        b'<list xmlns:m="urn:m"><record><header/><m:record/><record>x</record></record>'
        b"<record><header/><a><![CDATA[</record>]]></a><resumptionToken>t</resumptionToken></list>"
    )
    (first, second), envelope = salvage(data, "record", "header")
    assert [child.tag for child in parse_strict(first.data)] == [
        "header",
        "{urn:m}record",
        "record",
    ]
    assert (first.closed, second.closed) == (True, False)
    assert parse_strict(envelope).findtext("resumptionToken") == "t"
