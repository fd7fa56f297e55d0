import pytest

from gateway.settings import SettingsError, load_settings


def test_a_variable_overrules_the_file_and_an_argument_both(tmp_path):
    (tmp_path / "gateway.toml").write_text('name = "From the file"\nport = 1\nthreads = 1\n')
    settings = load_settings(tmp_path, {"GATEWAY_PORT": "2", "GATEWAY_THREADS": "2"}, threads=3)
    assert (settings.name, settings.port, settings.threads) == ("From the file", 2, 3)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_file_is_read_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "gateway.toml").write_bytes('name = "Łódź"\r\n'.encode(encoding))
    assert load_settings(tmp_path, {}).name == "Łódź"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'base_uri = "http://example.org"', "Did you mean 'base_url'"),
        (b"port = 70000", "port"),
        (b'base_url = "example.org"', "base_url"),
        (b"name = ", "not valid TOML"),
        ('name = "Łódź"'.encode("cp1250"), "not in UTF-8"),
    ],
)
def test_a_mistake_in_the_file_is_named(tmp_path, content, message):
    (tmp_path / "gateway.toml").write_bytes(content)
    with pytest.raises(SettingsError, match=message):
        load_settings(tmp_path, {})


def test_a_misspelt_variable_is_an_error_but_another_programs_is_not():
    with pytest.raises(SettingsError, match="Did you mean GATEWAY_BASE_URL"):
        load_settings(None, {"GATEWAY_BASEURL": "http://example.org"})
    assert load_settings(None, {"GATEWAY_INTERFACE": "CGI/1.1"}) == load_settings(None, {})
