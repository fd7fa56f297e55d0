"""One small record in each dialect, with the quirks of real ones."""
# ruff: noqa: E501

ARTICLE = {
    "genre": "article",
    "title": "Tides: a study",
    "creator": ["Lee, Ann", "Sea Group"],
    "issued": "2001-05",
    "isPartOf": ["Sea journal", "0028-0836"],
    "volume": "7",
    "issue": "2",
    "pages": "31-36",
    "identifier": "10.1000/x1",
}
JATS = """<article xml:lang="en"><front><journal-meta><journal-title-group>
<journal-title>Sea journal</journal-title></journal-title-group><issn>0028-0836</issn></journal-meta>
<article-meta><article-id pub-id-type="doi">10.1000/x1</article-id><title-group>
<article-title><italic>T</italic>ides<xref rid="n">*</xref></article-title>
<subtitle>a study</subtitle></title-group><contrib-group>
<contrib contrib-type="author"><name><surname>Lee</surname><given-names>Ann</given-names>
<prefix>Dr</prefix></name><xref>1</xref></contrib>
<contrib contrib-type="author"><collab>Sea Group<contrib-group><contrib><name><surname>Ek</surname>
</name></contrib></contrib-group></collab></contrib></contrib-group>
<pub-date pub-type="pmc-release"><year>2009</year></pub-date>
<pub-date pub-type="ppub"><month>May</month><year>2001</year></pub-date>
<volume>7</volume><issue>2</issue><fpage>31</fpage><lpage>36</lpage></article-meta></front>
<back><ref><article-title>Sky</article-title><volume>9</volume></ref></back></article>"""
CROSSREF_WORK = """<journal_article><titles><title>Ti<i>des</i></title><subtitle>a study</subtitle>
</titles><contributors><person_name contributor_role="author"><given_name>Ann</given_name>
<surname>Lee</surname></person_name><organization contributor_role="author">Sea Group</organization>
</contributors><pages><first_page>31</first_page><last_page>36</last_page></pages>
<doi_data><doi>10.1000/x1</doi></doi_data>
<citation_list><citation><volume>9</volume></citation></citation_list></journal_article>"""
CROSSREF = f"""<crossref_result xmlns="http://www.crossref.org/qrschema/3.0"><query_result><body>
<query status="resolved"><doi>10.1000/x1</doi><doi_record><crossref><journal><journal_metadata>
<full_title>Sea journal</full_title><issn>0028-0836</issn></journal_metadata><journal_issue>
<publication_date><month>05</month><year>2001</year></publication_date><journal_volume>
<volume>7</volume></journal_volume><issue>2</issue></journal_issue>{CROSSREF_WORK}</journal>
</crossref></doi_record></query></body></query_result></crossref_result>"""
DOAJ = """<record><language>eng</language><journalTitle>Sea journal</journalTitle>
<issn>0028-0836</issn><publicationDate>2001-05</publicationDate><volume>7</volume><issue>2</issue>
<startPage>31</startPage><endPage>36</endPage><doi>10.1000/x1</doi>
<title language="eng">Tides: a study</title><authors><author><name>Lee, Ann</name>
<email>ann@example.org</email></author><author><name>Sea Group</name></author></authors></record>"""
PICA_FIELDS = {
    "002@": "0Asu",
    "003@": "012345X",
    "004V": "010.1000/x1",
    "011@": "a2001",
    "021A": "aDie @Gezeiten|deine Studie|hAnn Lee",
    "028A": "dAnn|cvon|aLee",
    "028C": "8Ek, Bo *1950-* ; ID: gnd/118|BHerausgeberIn|4edt",
    "031A": "d7|e2|h31-36",
    "039B": "tSea journal",
    "009Q": "ahttps://example.org/cover|qimage/jpeg",
}
PICA = '<record xmlns="info:srw/schema/5/picaXML-v1.0">{}</record>'.format(
    "".join(
        f'<datafield tag="{tag}">'
        + "".join(f'<subfield code="{s[0]}">{s[1:]}</subfield>' for s in field.split("|"))
        + "</datafield>"
        for tag, field in PICA_FIELDS.items()
    )
)
ARXIV_RAW = r"""<arXivRaw xmlns="http://arxiv.org/OAI/arXivRaw/"><id>0704.0001</id>
<version version="v1"><date>Mon, 2 Apr 2007 19:18:42 GMT</date></version>
<version version="v2"><date>Tue, 24 Jul 2007 20:10:27 GMT</date></version><title>Tides</title>
<authors>C. Bal\'azs (1), A. van Lee, Jr. (2) and the Sea Collaboration ((1) Leeds, UK,
(2) Lund)</authors><categories>hep-ph cs.DL</categories></arXivRaw>"""
ARXIV = """<arXiv xmlns="http://arxiv.org/OAI/arXiv/"><id>0704.0001</id>
<created>2007-04-02</created><updated>2007-07-24</updated><authors>
<author><keyname>Balázs</keyname><forenames>C.</forenames></author>
<author><keyname>van Lee</keyname><forenames>A.</forenames><suffix>Jr.</suffix></author>
<author><keyname>the Sea Collaboration</keyname></author></authors><title>Tides</title>
<categories>hep-ph cs.DL</categories></arXiv>"""
ETDMS = """<thesis xmlns="http://www.ndltd.org/standards/metadata/etdms/1.0/"><title>Tides</title>
<creator>Lee, Ann</creator><contributor role="advisor">Ek, Bo</contributor><date>2001</date>
<type>Electronic Thesis or Dissertation</type><degree><name>Ph.D.</name><level>2</level>
<grantor>Town University</grantor></degree></thesis>"""
XMETADISS = """<x:xMetaDiss xmlns:x="http://www.d-nb.de/standards/xmetadissplus/"
xmlns="http://purl.org/dc/elements/1.1/" xmlns:ddb="http://www.d-nb.de/standards/ddb/"
xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
<title xsi:type="ddb:titleISO639-2" lang="eng" ddb:type="translated">Seas</title>
<title xsi:type="ddb:titleISO639-2" lang="ger">Tides</title>
<creator><person><name><foreName>Ann</foreName><surName>Lee</surName></name>
<dateOfBirth>1970-01-01</dateOfBirth></person></creator>
<contributor x:role="advisor"><person><name><foreName>Bo</foreName><surName>Ek</surName></name>
<academicTitle>Prof.</academicTitle></person></contributor><issued>2001</issued>
<type xsi:type="dini:PublType">doctoralThesis</type>
<identifier xsi:type="urn:nbn">urn:nbn:de:1-2</identifier><degree><level>thesis.doctoral</level>
<grantor><universityOrInstitution><name>Town University</name><place>Town</place>
</universityOrInstitution></grantor></degree><ddb:transfer>https://example.org/1.pdf</ddb:transfer>
<ddb:identifier ddb:type="URL">https://example.org/1</ddb:identifier></x:xMetaDiss>"""
ESE = """<record xmlns="http://www.europeana.eu/schemas/ese/"
xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>Harbour</dc:title>
<object>https://example.org/small</object><type>IMAGE</type><dataProvider>Town Museum</dataProvider>
<isShownBy>https://example.org/large</isShownBy></record>"""


def _event(kind, name, date):
    return f"""<l:eventSet><l:event><l:eventType><l:term>{kind}</l:term></l:eventType><l:eventActor>
<l:actorInRole><l:actor l:type="person"><l:nameActorSet><l:appellationValue l:pref="alternate">X
</l:appellationValue><l:appellationValue l:pref="preferred">{name}</l:appellationValue>
</l:nameActorSet></l:actor></l:actorInRole></l:eventActor><l:eventDate><l:date>
<l:earliestDate>{date}</l:earliestDate><l:latestDate>{date + 2}</l:latestDate></l:date></l:eventDate>
</l:event></l:eventSet>"""


LIDO = f"""<l:lidoWrap xmlns:l="http://www.lido-schema.org"><l:lido><l:lidoRecID>m-1</l:lidoRecID>
<l:descriptiveMetadata xml:lang="de"><l:objectIdentificationWrap><l:titleWrap><l:titleSet>
<l:appellationValue l:pref="alternate">Boote</l:appellationValue>
<l:appellationValue l:pref="preferred">Hafen</l:appellationValue></l:titleSet></l:titleWrap>
<l:repositoryWrap><l:repositorySet><l:workID>K 15</l:workID></l:repositorySet></l:repositoryWrap>
</l:objectIdentificationWrap><l:eventWrap>{_event("Erwerb", "Ek, Bo", 1990)}
{_event("Herstellung", "Lee, Ann", 1901)}</l:eventWrap></l:descriptiveMetadata>
<l:administrativeMetadata><l:resourceWrap><l:resourceSet>
<l:resourceRepresentation l:type="image_thumb"><l:linkResource>https://example.org/small
</l:linkResource></l:resourceRepresentation></l:resourceSet></l:resourceWrap>
</l:administrativeMetadata></l:lido></l:lidoWrap>"""
EAD = """<ead xmlns="urn:isbn:1-931666-22-9"><eadheader><eadid>MS 1</eadid><filedesc><titlestmt>
<titleproper>Guide</titleproper></titlestmt></filedesc></eadheader><archdesc level="collection"><did>
<unittitle>Lee papers, <unitdate normal="1901-01-01/1950">1901-50</unitdate></unittitle>
<origination><persname>Lee, Ann</persname></origination><repository><corpname>Town Archive</corpname>
</repository></did><scopecontent><head>Scope</head><p>Letters to <persname>Ek</persname>, and more.</p>
</scopecontent><acqinfo audience="internal"><p>Secret price</p></acqinfo><controlaccess>
<controlaccess><subject source="lcsh">Tides</subject></controlaccess></controlaccess><dsc>
<c01 id="a"><did><unittitle>Letters</unittitle></did><c02><did><unitdate>1902</unitdate>
<container type="box">3</container><container type="folder">1</container></did></c02></c01>
<c01 id="b"><did><unittitle>Letters</unittitle></did><c02><did><unittitle>Loose</unittitle></did></c02>
<c02><did><unittitle>Loose</unittitle></did></c02></c01>
<c01 audience="internal"><did><unittitle>Secret</unittitle></did><c02><did>
<unittitle>Secret too</unittitle></did></c02></c01></dsc></archdesc></ead>"""
EAD3 = """<ead xmlns="http://ead3.archivists.org/schema/"><control><recordid>MS 1</recordid></control>
<archdesc level="fonds"><did><unittitle>Lee papers</unittitle><unitdatestructured><daterange>
<fromdate>1901</fromdate><todate>1950</todate></daterange></unitdatestructured><origination><persname>
<part>Lee</part><part>Ann</part></persname></origination></did></archdesc></ead>"""
