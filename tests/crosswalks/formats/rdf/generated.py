"""Seeded generators of valid RDF documents that use each syntax's freedoms."""

import json
from itertools import count
from xml.sax.saxutils import escape, quoteattr

from schemas.namespaces import RDF

EX = "http://example.org/terms/"
XSD = "http://www.w3.org/2001/XMLSchema#"
WORDS = [
    *("Lalka", "żółć", "𝔘", " ", ".", " .\n", "\n", "\t", "#", "# no comment", '"', "'", "\\"),
    *('"""', "'''", "<b>", "&", ";", "PREFIX a: <urn:no>", "\n@base <urn:no> .\n", "\u2028"),
]
BASES = ["http://example.org/a/b/c", "http://example.org/a/", "https://example.net/x/y.rdf"]
REFERENCES = ["x", "x/y", "../z", "/top", "#part", "", "//example.com/p", "ż", "ns#", "base"]
REFERENCES += ["http://example.org/whole", "urn:isbn:1", "http://example.org/it's#a."]
# rdflib's Turtle parser takes a colon anywhere for a scheme, so only the XML has these.
XML_REFERENCES = [*REFERENCES, "go?to=http://example.com/", "web/2020/http:/x", "?q=1", "./a/../b"]


def text(random):
    return "".join(random.choices(WORDS, k=random.randrange(5)))


def quoted(random, quotes):
    """A string with its characters escaped where they must be, and sometimes where they may."""
    spelled = ""
    for letter in text(random):
        if random.random() < 0.1:
            spelled += f"\\U{ord(letter):08X}" if letter > "\uffff" else f"\\u{ord(letter):04x}"
        elif letter in ("\\", quotes[0]):
            spelled += "\\" + letter
        else:
            spelled += "\\n" if letter == "\n" and len(quotes) == 1 else letter
    if len(quotes) == 3 and random.random() < 0.3:
        spelled += f"x{quotes[:2]}x"
    return quotes + spelled + quotes


def turtle(random):
    pick, prefixes = random.choice, []

    def directive(first=False):
        if first or random.random() < 0.3:
            tokens = ["base", f"<{pick(BASES if first else [*BASES, 'sub/', '../'])}>"]
        else:
            prefixes.append(pick(["", "a", "dc", "d.c", "żó", "base", "prefix"]))
            tokens = ["prefix", prefixes[-1] + ":", f"<{pick([EX, 'urn:x:', 'ns#', 'v/'])}>"]
        if random.random() < 0.4:
            return ["@" + tokens[0], *tokens[1:], "."]
        return [pick([str.upper, str.lower, str.title])(tokens[0]), *tokens[1:]]

    def name():
        if prefixes and random.random() < 0.7:
            return pick(prefixes) + ":" + pick(["n", "n.1", "1", "a\\#b", "a\\'b", "%20", "é", ""])
        return f"<{pick(REFERENCES)}>"

    def term(depth):
        kind = random.randrange(8 if depth < 2 else 6)
        if kind < 3:
            string = quoted(random, pick(['"', "'", '"""', "'''"]))
            return [string + pick(["", "", "@pl", "@en-GB", "^^" + name()])]
        if kind < 6:
            return [pick([name(), name(), "_:b1", "_:b.2", pick(["12", "-1.5", "true", "2e3"])])]
        if kind == 6:
            return ["[", *(pairs(depth + 1) if random.random() < 0.8 else []), "]"]
        return ["(", *(t for _ in range(random.randrange(3)) for t in term(depth + 1)), ")"]

    def pairs(depth):
        tokens = ["a", name()] if random.random() < 0.2 else [name(), *term(depth)]
        while random.random() < 0.4:
            tokens += pick([[","], [";", name()], [";", ";", name()]]) + term(depth)
        return tokens + pick([[], [], [";"]])

    tokens = directive(first=True)
    for _ in range(6):
        while random.random() < 0.4:
            tokens += directive()
        tokens += [pick([name(), name(), "_:b1", "[]"]), *pairs(0), "."]
    gaps = [" "] * 6 + ["\n", "\n", "\n\t", "\n\n", ' # it\'s """ <odd> .\n', " #PREFIX x: <y>\n"]
    return "".join(pick(gaps) + token for token in tokens) + pick(["", "\n", " # end"])


def ntriples(random):
    pick = random.choice

    def node():
        return pick([f"<{EX}a>", f"<{EX}ż>", f"<{EX}\\u017C>", "<urn:x:1#a>", "_:b1", "_:b.2"])

    lines = []
    for _ in range(8):
        literal = quoted(random, '"') + pick(["", "@pl", "@en-GB", f"^^<{XSD}string>", "^^<urn:t>"])
        terms = [node(), f"<{EX}{pick('pq')}>", pick([literal, literal, node()])]
        line = pick(["", " "]) + pick([" ", "\t", "  "]).join(terms) + pick([".", " ."])
        lines += [line + pick(["", "", " # one;", "#two."]), *pick([[], [], [""], ["# note"]])]
    return pick(["\n", "\r\n"]).join(lines) + "\n"


def rdfxml(random):
    pick, ids = random.choice, count()
    layout = pick([lambda depth: "", lambda depth: "\n", lambda depth: "\n" + "  " * depth])

    def gap(depth):
        return pick(["", "", "", "<!-- a <ex:Book> -->", "<!-- </ex:p> -->", "<?pi x?>"]) + layout(
            depth
        )

    def element(tag, attributes, content, depth):
        if random.random() < 0.2:
            attributes["xml:base"] = pick([*BASES, "sub/", "../", "http://example.org/d#f"])
        if random.random() < 0.2:
            attributes["xml:lang"] = pick(["pl", "en-GB", ""])
        start = tag + "".join(pick(" \n") + f"{k}={quoteattr(v)}" for k, v in attributes.items())
        if isinstance(content, list):
            content = "".join(gap(depth + 1) + each for each in content) + layout(depth) * bool(
                content
            )
        return f"<{start}>{content}</{tag}>" if content or pick([0, 1]) else f"<{start}/>"

    def literal():
        value = text(random)
        split = f"{escape(value[:2])}<!-- aside -->{escape(value[2:])}"
        return pick([escape(value), escape(value), f"<![CDATA[{value}]]>", split])

    def properties(depth, tags=("ex:p", "ex:q")):
        return [property_(pick(tags), depth + 1) for _ in range(random.randrange(4))]

    def property_(tag, depth):
        kinds = [
            lambda: ({}, literal()),
            lambda: ({"rdf:datatype": pick([XSD + "string", "urn:t"])}, literal()),
            lambda: ({"rdf:resource": pick(XML_REFERENCES)}, ""),
            lambda: ({"rdf:resource": pick(XML_REFERENCES), "ex:a": text(random)}, ""),
            lambda: (pick([{"rdf:nodeID": "n.1"}, {"ex:a": "x"}]), ""),
            lambda: ({}, [node(depth + 1)]),
            lambda: ({"rdf:parseType": "Resource"}, properties(depth)),
            lambda: (
                {"rdf:parseType": "Collection"},
                [node(depth + 1) for _ in range(pick([0, 2]))],
            ),
        ]
        attributes, content = pick(kinds[: 8 if depth < 5 else 5])()
        if random.random() < 0.1 and attributes.get("rdf:parseType") != "Collection":
            attributes["rdf:ID"] = f"s{next(ids)}"
        return element(tag, attributes, content, depth)

    def node(depth):
        about = {"rdf:about": pick(XML_REFERENCES)}
        attributes = pick([about, about, {"rdf:ID": f"i{next(ids)}"}, {"rdf:nodeID": "n.1"}, {}])
        attributes |= pick([{}, {}, {"ex:a": text(random)}, {"rdf:type": pick(XML_REFERENCES)}])
        tag = pick(["rdf:Description", "rdf:Description", "ex:Book", "rdf:Seq", "rdf:Bag"])
        tags = ["rdf:li", "rdf:li", "rdf:_7"] if tag in ("rdf:Seq", "rdf:Bag") else ["ex:p", "ex:q"]
        return element(tag, attributes, properties(depth, tags), depth)

    lang = pick(["", " xml:lang='de'"])
    nodes = "".join(gap(1) + node(1) for _ in range(3))
    return (
        f'<?xml version="1.0"?>\n<rdf:RDF xmlns:rdf="{RDF}" xmlns:ex="{EX}"'
        f' xml:base="{pick(BASES)}"{lang}>{nodes}\n</rdf:RDF>'
    )


def jsonld(random):
    pick = random.choice
    context = {"@base": pick(BASES), "@vocab": EX, "ex": EX, "id": "@id"}
    context |= pick([{}, {"@language": "pl"}]) | {
        "link": {"@id": "ex:link", "@type": "@id"},
        "list": {"@id": "ex:list", "@container": "@list"},
        "names": {"@id": "ex:name", "@container": "@language"},
        "partOf": {"@reverse": "ex:part"},
    }

    def shuffled(members):
        return dict(random.sample(list(members.items()), len(members)))

    def value(depth):
        if depth < 2 and random.random() < 0.3:
            return node(depth + 1)
        tagged = {"@value": text(random), **pick([{}, {"@language": "en-GB"}, {"@type": "ex:t"}])}
        return pick([text(random), tagged, 12, True, {"@id": "_:b1"}])

    def node(depth):
        members = [
            lambda: {"@type": pick(["Book", ["ex:A", "ex:B"]])},
            lambda: {"p": value(depth)},
            lambda: {"ex:q": [value(depth), None, value(depth)]},
            lambda: {"link": pick(["x", "../z", "#part", "urn:isbn:1", "_:b1"])},
            lambda: {"list": [value(depth) for _ in range(random.randrange(3))]},
            lambda: {"names": {"pl": text(random), "en": [text(random)]}},
            lambda: {"partOf": {"@id": "whole"}},
            lambda: {"@context": {"p": "urn:other:p"}, "p": "scoped"},
        ]
        found = pick([{}, {pick(["@id", "id"]): pick(["x", "/top", "ex:a", "_:b1", "_:b2"])}])
        for member in random.sample(members, 3):
            found |= member()
        return shuffled(found)

    nodes = [node(0) for _ in range(3)]
    whole = {"@context": context, "@graph": nodes}
    document = pick(
        [
            whole,
            shuffled(whole | {"@id": "graph"}),
            shuffled(whole | {"@id": "graph", "@type": "Dump", "p": text(random)}),
            [shuffled(each | {"@context": context}) for each in nodes],
            shuffled(nodes[0] | {"@context": context}),
        ]
    )
    return json.dumps(document, indent=pick([None, 0, 2]), ensure_ascii=pick([True, False]))
