import pytest

from schemas import DEFAULT_ATTRIBUTES, ELEMENTS, Attribute, AttributeSchema, SchemaError


def test_the_default_is_fifteen_elements_with_refinements_beneath():
    roots = [attribute.role for attribute in DEFAULT_ATTRIBUTES if attribute.parent is None]
    assert len(roots) == 15
    assert tuple(roots) == ELEMENTS
    assert DEFAULT_ATTRIBUTES.named("Abstract").parent == "description"


def test_an_attribute_speaks_with_its_nearest_ancestors_role_or_stays_local():
    schema = AttributeSchema(
        [
            Attribute("c", "Współtwórca", role="contributor"),
            Attribute("i", "Ilustrator", parent="c"),
            Attribute("e", "Rytownik", parent="i"),
            Attribute("s", "Sygnatura"),
        ]
    )
    assert schema.roles == {"c": "contributor", "i": "contributor", "e": "contributor"}


def test_a_refinement_with_no_attribute_is_filed_under_its_element():
    schema = AttributeSchema([Attribute("d", "Opis", role="description")])
    assert schema.for_role("abstract").id == "d"
    assert schema.for_role("title") is None


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ([Attribute("a", "A", role="title"), Attribute("b", "B", role="title")], "both"),
        ([Attribute("a", "A", role="titel")], "Did you mean 'title'"),
        ([Attribute("a", "Name"), Attribute("b", "name")], "already"),
        ([Attribute("a", "A", parent="b"), Attribute("b", "B", parent="a")], "beneath itself"),
        ([Attribute("a", "A", parent="b")], "does not exist"),
    ],
)
def test_a_schema_that_breaks_a_rule_is_refused(attributes, message):
    with pytest.raises(SchemaError, match=message):
        AttributeSchema(attributes)
