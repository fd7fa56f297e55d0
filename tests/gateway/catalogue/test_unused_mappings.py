import pytest

from tests.oai_server import OaiServer

WARNING = "The mapping 'mine' was not used"


@pytest.fixture
def mapping(tmp_path):
    def write(base):
        path = tmp_path / "mine.toml"
        path.write_text(f'extends = "{base}"\nrule = [{{ role = "rights", value = "Free" }}]')
        return path

    return write


@pytest.mark.parametrize("command", [["import"], ["convert", "--to", "jsonl"]])
@pytest.mark.parametrize(("base", "warns"), [("marc21", True), ("table", False)])
def test_a_mapping_that_fits_no_record_of_a_file(cli, mapping, command, base, warns):
    result = cli(*command, "-", "--mapping", mapping(base), input="title,year\nEmma,1815\n")
    assert (WARNING in result.stderr) is warns


def test_a_mapping_that_fits_no_harvested_record(cli, mapping):
    with OaiServer(2) as server:
        cli("source", "add", "a", server.url, "--prefix", "oai_dc", "--mapping", mapping("mods"))
        assert WARNING in cli("harvest", "a").output
