"""Small records, and a short way to map them."""

from crosswalks import Crosswalk, parse_mapping
from schemas import DEFAULT_ATTRIBUTES, Item, Original

CATALOGUE = """<catalogue>
  <book id="b1">
    <name xml:lang="pol">Pan Tadeusz</name>
    <person job="author">Mickiewicz, Adam</person>
    <person job="illustrator">Andriolli, Michał Elwiro</person>
    <keywords>poetry; Lithuania</keywords>
    <binding>hb</binding>
    <year>[ca 1882]</year>
    <shelf>A 12</shelf>
  </book>
  <book id="b2">
    <name>Lalka</name>
    <person job="author">Prus, Bolesław</person>
    <year>1890</year>
    <shelf>B 7</shelf>
  </book>
</catalogue>"""


def xml(content):
    return Item(Original("xml", f"<book>{content}</book>".encode()), "here")


def mrk(*fields, leader="00000nam a2200000 a 4500"):
    lines = [f"=LDR  {leader}", *(f"={field[:3]}  {field[4:]}" for field in fields)]
    return Item(Original("mrk", "\n".join(lines).encode()), "here")


def crosswalk(*rules, head='syntax = "xml"', attributes=DEFAULT_ATTRIBUTES):
    """Each rule is the inside of an inline table."""
    text = f"rule = [{', '.join(f'{{ {rule} }}' for rule in rules)}]\n{head}"
    return Crosswalk(attributes, parse_mapping(text, "ours", file="ours.toml"))


def texts(outcome, attribute=None):
    return [v.text for v in outcome.record.values if attribute in (None, v.attribute)]
