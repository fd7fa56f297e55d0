import pytest

from gateway.web import create_app
from gateway.web.messages import messages, readers_messages
from gateway.web.translations import (
    LOCALES,
    current_language,
    page_languages,
    parse_locale,
    read_catalogue,
)
from schemas import GatewayError
from tests.gateway.web.site.library import Page, record_url


def test_every_message_has_a_polish_translation():
    translated = {
        (message.context, message.id)
        for path in LOCALES.glob("pl/*.po")
        for message in read_catalogue(path, parse_locale("pl"))
        if message.string and all(message.string) and not message.check()
    }
    missing = [m.id for m in messages() if m.id and (m.context, m.id) not in translated]
    hint = 'Errors and warnings go in pl/reports.po, under msgctxt "report".'
    assert not missing, "\n".join([*map(repr, missing), hint])


@pytest.mark.parametrize("tag", ["de", "es", "fr"])
def test_the_readers_site_is_wholly_translated(tag):
    path = LOCALES / tag / "site.po"
    assert "Model-translated" in path.read_text(encoding="utf-8").partition("\n")[0]
    catalogue = read_catalogue(path, parse_locale(tag))
    translated = {m.id for m in catalogue if m.string and all(m.string) and not m.check()}
    assert len(readers_messages()) > 400
    assert [message.id for message in readers_messages() if message.id not in translated] == []


@pytest.mark.parametrize(
    ("tag", "heading"), [("de", "25 Treffer"), ("es", "25 resultados"), ("fr", "25 résultats")]
)
def test_plurals_are_translated(site, tag, heading):
    assert Page(site, "/search?q=map", headers={"Accept-Language": tag}).texts("h1") == [heading]


def test_the_workbench_is_not_half_in_a_language_for_readers(make_gateway):
    gateway = make_gateway(language="de")
    client = create_app(gateway).test_client()
    assert Page(client, "/browse").texts("h1") == ["Stöbern"]
    assert Page(client, "/admin/sign-in").texts("h1") == ["Anmelden"]
    with client.application.test_request_context("/admin/", headers={"Accept-Language": "fr"}):
        assert (current_language().tag, list(page_languages())) == ("en", ["en", "pl"])


def test_no_catalogue_keeps_a_message_that_is_gone():
    known = {(message.context, message.id) for message in messages()}
    unused = [
        (path.name, message.id)
        for path in LOCALES.glob("*/*.po")
        for message in read_catalogue(path, parse_locale(path.parent.name))
        if (message.context, message.id) not in known
    ]
    assert unused == []


@pytest.mark.parametrize(
    ("wishes", "language"),
    [("pl-PL,en;q=0.5", "pl"), ("it,pl;q=0.8,en;q=0.5", "pl"), ("it,pl;q=0", "en"), (";;", "en")],
)
def test_the_browsers_wishes_choose_the_language(site, wishes, language):
    page = Page(site, "/", headers={"Accept-Language": wishes})
    assert page.attributes("html", "lang") == [language]
    assert "Accept-Language" in page.response.vary


def test_a_chosen_language_keeps_the_search_and_is_remembered(library):
    client = create_app(library).test_client()
    page = Page(client, Page(client, "/search?q=map").link("Polski"))
    assert page.texts("h1") == ["25 wyników"]
    assert Page(client, "/search?q=map&from=1922").texts("h1") == ["3 wyniki"]
    assert Page(client, record_url("tadeusz")).link("Zobacz online")


def translate(path, **texts):
    catalogue = path.read_text(encoding="utf-8")
    for message, text in texts.items():
        entry = f'msgid "{message}"\nmsgstr '
        assert entry in catalogue
        catalogue = catalogue.replace(f'{entry}""', f'{entry}"{text}"')
    path.write_text(catalogue, encoding="utf-8-sig")


def test_a_library_adds_a_language(gateway, cli, caplog):
    path = gateway.home / "locales" / "he" / "messages.po"
    result = cli("translate", "he")
    assert result.stdout == f"{path}\n"
    assert f"still to translate: {len(messages())}." in result.stderr
    translate(path, Browse="עיון", Creator="יוצר", Go="100% %(wrong)s")
    assert f"still to translate: {len(messages()) - 3}." in cli("translate", "he").stderr
    page = Page(create_app(gateway).test_client(), "/browse?lang=he")
    assert page.attributes("html", "dir") == ["rtl"]
    assert page.texts("h1, .tabs [aria-current], main button") == ["עיון", "Go", "יוצר"]
    assert "'Go'" in caplog.text


def test_a_library_rewords_one_message_of_a_shipped_language(make_gateway, cli):
    gateway = make_gateway(language="pl")
    cli("translate", "pl", home=gateway.home)
    translate(gateway.home / "locales" / "pl" / "messages.po", Browse="Przeglądaj")
    page = Page(create_app(gateway).test_client(), "/")
    assert page.texts(".site-nav a")[:2] == ["Przeglądaj", "Zaawansowane"]


def test_mistakes_are_named(make_gateway, cli):
    assert "not a language tag" in cli("translate", "../x", status=1).stderr
    gateway = make_gateway(language="it")
    with pytest.raises(GatewayError, match="gateway translate it"):
        create_app(gateway)
    (gateway.home / "locales" / "it").mkdir(parents=True)
    (gateway.home / "locales" / "it" / "own.po").write_text("nonsense")
    with pytest.raises(GatewayError, match=r"own\.po"):
        create_app(gateway)
