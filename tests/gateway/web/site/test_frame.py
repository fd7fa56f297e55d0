"""Headers, error pages, colour and logo."""

import re

import pytest
from flask import abort
from hypothesis import given
from hypothesis import strategies as st

from gateway.settings import SettingsError
from gateway.web import create_app
from gateway.web.theme import Colour, accents
from tests.gateway.web.site.library import Page, record_url


@pytest.mark.parametrize("url", ["/", "/search?q=map", "/nowhere", record_url("tadeusz")])
def test_pages_are_under_a_strict_policy_and_keep_to_it(site, url):
    page = Page(site, url, status=404 if url == "/nowhere" else 200)
    policy = page.response.headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'")
    assert "unsafe" not in policy
    assert page.response.headers["X-Content-Type-Options"] == "nosniff"
    assert not page.response.cache_control.public
    assert not page.texts("style, [style], script:not([src])")
    for asset in page.attributes("[src]", "src") + page.attributes("[rel=stylesheet]", "href"):
        with site.get(asset) as response:
            assert response.cache_control.immutable


def test_links_keep_a_path_prefix(make_gateway):
    client = create_app(make_gateway(base_url="https://example.org/find")).test_client()
    page = Page(client, "/find/search?q=x&lang=pl")
    urls = page.attributes("[href]", "href") + page.attributes("form", "action")
    assert all(url.startswith(("/find/", "#")) for url in urls)
    assert "Path=/find" in page.response.headers["Set-Cookie"]


def test_errors_keep_their_status_and_tell_no_secrets(gateway):
    app = create_app(gateway)
    app.add_url_rule("/fault", "fault", lambda: {}["secret"])
    app.add_url_rule("/said", "said", lambda: abort(409, "<b>Taken</b>"))
    client = app.test_client()
    fault = Page(client, "/fault", status=500)
    assert fault.texts("h1") == ["Something went wrong"]
    assert "secret" not in fault.response.text
    assert "<b>Taken</b>" in Page(client, "/said", status=409).texts(".empty p")
    assert client.get("/", environ_overrides={"HTTP_HOST": "a..b"}).status_code == 400
    assert "GET" in client.post("/search").headers["Allow"]
    assert client.get("/api/nowhere").json["error"]


def test_contrast_is_that_of_wcag():
    white = Colour.parse("#fff")
    assert white.contrast(Colour.parse("#000")) == pytest.approx(21)
    assert white.contrast(Colour.parse("#767676")) == pytest.approx(4.54, abs=0.01)


@pytest.fixture(scope="module")
def tokens(site):
    """The colours of base.css, by scheme."""
    with site.get("/static/base.css") as response:
        light, dark = response.text.split("prefers-color-scheme: dark")
    return {
        scheme: {name: Colour.parse(code) for name, code in re.findall(r"--([\w-]+): (#\w+);", css)}
        for scheme, css in (("light", light), ("dark", dark))
    }


@given(st.builds(Colour, *[st.integers(0, 255)] * 3), st.sampled_from(["light", "dark"]))
def test_any_colour_is_made_readable(tokens, colour, scheme):
    palette = tokens[scheme] | accents(colour, scheme)
    for text in ("accent", "accent-strong", "muted", "ink"):
        for background in ("paper", "surface", "sunken", "accent-tint", "on-accent"):
            assert palette[text].contrast(palette[background]) >= 4.5


def test_name_logo_and_colour_are_settings(make_gateway):
    gateway = make_gateway(name="Ossolineum", logo="mark.svg", colour="#800020", tagline="Welcome")
    assert not Page(create_app(gateway).test_client(), "/").texts(".brand img")
    (gateway.home / "mark.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"/>')
    client = create_app(gateway).test_client()
    page = Page(client, "/")
    assert page.texts("title, .brand, h1") == ["Ossolineum", "Ossolineum", "Welcome"]
    with client.get(page.attributes(".brand img", "src")[0]) as logo:
        assert logo.mimetype == "image/svg+xml"
    assert "--accent:#800020;" in client.get("/theme.css").text
    with pytest.raises(SettingsError, match="colour"):
        make_gateway(colour="red;}")
