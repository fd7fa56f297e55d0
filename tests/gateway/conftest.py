import json
from contextlib import ExitStack
from itertools import count

import pytest
from click.testing import CliRunner

from gateway import Gateway
from gateway.cli import main
from gateway.server.http_server import serving
from gateway.web import create_app


@pytest.fixture
def database(request):
    """Which database `gateway` uses. `on_both_databases` makes a test run on each."""
    return getattr(request, "param", "sqlite")


@pytest.fixture
def make_gateway(request, tmp_path, database):
    """Makes gateways in new homes. Settings are written to gateway.toml, for other processes."""
    numbers = count(1)

    def make(**settings):
        home = tmp_path / f"home-{next(numbers)}"
        home.mkdir()
        settings.setdefault("port", 0)
        if database == "postgresql" and "database_url" not in settings:
            settings["database_url"] = request.getfixturevalue("postgresql").new_database()
        lines = (f"{name} = {_toml(value)}\n" for name, value in settings.items())
        (home / "gateway.toml").write_text("".join(lines), encoding="utf-8")
        return stack.enter_context(Gateway(home))

    with ExitStack() as stack:
        yield make


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False)


@pytest.fixture
def gateway(make_gateway):
    return make_gateway()


@pytest.fixture
def client(gateway):
    return create_app(gateway).test_client()


@pytest.fixture
def serve(make_gateway):
    """Serves a gateway over real HTTP until the test ends, and gives its address."""
    with ExitStack() as stack:
        yield lambda gateway: stack.enter_context(serving(gateway))


@pytest.fixture
def cli(gateway):
    """Runs a command in the home of `gateway`, and checks its exit status."""

    def run(*arguments, status=0, input=None, home=gateway.home):
        arguments = ["--home", str(home), *map(str, arguments)]
        result = CliRunner().invoke(main, arguments, input=input, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run
