from tests.gateway.search.asking import ask, counts


def test_the_stage_of_publication_is_no_type(cli, gateway):
    cli("import", "-", input="title,type\nA,article||info:eu-repo/semantics/publishedVersion\n")
    assert counts(ask(gateway).facets["type"]) == [("Text", 1)]
