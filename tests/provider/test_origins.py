import pytest

from provider import provenance
from schemas.namespaces import OAI_DC
from tests.provider.shelf import START, Shelf, client_for, entry

URL = "https://partner.example.org/oai?a=1&b=2"


def origins(about):
    shelf = Shelf()
    shelf.items = [entry(1, about=about)]
    return client_for(shelf).pages()[0].all("{*}originDescription")


def test_provenance_names_the_origin():
    (origin,) = origins(provenance(URL, "oai:p.org:1", "2020-02-03", OAI_DC, START, altered=False))
    assert [child.text for child in origin] == [URL, "oai:p.org:1", "2020-02-03", OAI_DC]
    assert dict(origin.attrib) == {"harvestDate": "2024-01-01T00:00:00Z", "altered": "false"}


def test_earlier_provenance_is_nested_to_any_depth():
    about = None
    for name in "abc":
        earlier = about and about.decode()
        about = provenance(URL, f"oai:{name}.org:1", None, OAI_DC, START, earlier=earlier)
    last = origins(about)[-1]
    chain = [last, *last.iterancestors("{*}originDescription")]
    assert [each[1].text for each in chain] == ["oai:a.org:1", "oai:b.org:1", "oai:c.org:1"]


@pytest.mark.parametrize(
    ("earlier", "depth"),
    [
        ("<originDescription><identifier>100%</identifier><x/></originDescription>", 2),
        ('<originDescription harvestDate="today" altered="yes"/>', 2),
        ("<originDescription", 1),
    ],
)
def test_a_partners_faults_are_not_passed_on(earlier, depth):
    about = provenance(URL, "no uri: [1] %", "20210311", "", START, earlier=earlier)
    found = origins(about)
    assert len(found) == depth
    assert found[0][2].text == "2021-03-11T00:00:00Z"
