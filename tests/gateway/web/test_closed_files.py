"""No route shows a word, a pixel, the name or the checksum of a closed file."""

import hashlib
from itertools import product

from crosswalks.registry import formats
from gateway.catalogue.links import citation_formats, link_formats
from gateway.model.audience import Access
from gateway.records.file_access import publish_edition, set_file_access, withdraw_edition
from gateway.records.full_text import make_searchable
from tests.gateway.depositing import FAR, add, new_record
from tests.gateway.derivatives.making import pdf
from tests.gateway.signing_in import app, bearer, client_of, make_account

__all__ = ["app"]

NAME, TEXT = "quillfeather.txt", b"The treasure lies in Zanzibar."
SECRETS = ("quillfeather", "zanzibar", hashlib.sha256(TEXT).hexdigest())
QUERIES = (
    "q=atlas",
    "q=treasure",
    "query=atlas",
    *(f"verb=ListRecords&metadataPrefix={each.output_name}" for each in formats() if each.oai),
)

CLOSINGS = {
    "restricted": lambda gateway, key: set_file_access(gateway, key, access=Access.RESTRICTED),
    "private": lambda gateway, key: set_file_access(gateway, key, access=Access.PRIVATE),
    "embargoed": lambda gateway, key: set_file_access(gateway, key, embargo=FAR),
    "withdrawn": withdraw_edition,
    "not yet due": lambda gateway, key: publish_edition(gateway, key, 1, since=FAR),
}


def every_url(app, key):
    """Each route that takes GET, with this record, edition and file wherever one can stand."""
    values = {
        "record_id": [key],
        "path": [NAME],
        "suffix": [*link_formats(), *citation_formats()],
        "name": ["local", "text", "pdf"],
        **{"region": ["full"], "size": ["200,"], "rotation": [0], "picture": ["default.jpg"]},
        "identifier": [key],
    }
    for rule in app.url_map.iter_rules():
        if "GET" not in rule.methods or rule.endpoint.endswith("static"):
            continue
        names = sorted(rule.arguments)
        for chosen in product(*(values.get(name, [1]) for name in names)):
            try:
                path = rule.build(dict(zip(names, chosen, strict=True)))[1]
            except ValueError:
                # A fixed choice of pages, none of which is about a record.
                assert "record_id" not in names, rule
                continue
            yield path
            if not names and not path.startswith("/admin") and "openapi" not in path:
                queries = QUERIES[3:] if path.startswith("/oai") else QUERIES[:3]
                yield from (f"{path}?{query}" for query in queries)


def leaking(client, urls, **options):
    found = []
    for url in urls:
        with client.get(url, **options) as response:
            assert response.status_code < 500, url
            text = f"{response.data.decode(errors='replace')} {response.headers}".lower()
        is_picture = response.mimetype.startswith("image/") and "/logo" not in url
        if is_picture or any(each in text and each not in url for each in SECRETS):
            found.append(url)
    return found


def test_a_closed_file_leaks_by_no_route(gateway, app):
    # In one application, which then compiles its templates once.
    for closing in CLOSINGS:
        close_and_walk(gateway, app, closing)


def close_and_walk(gateway, app, closing):
    key, stranger = new_record(gateway, closing), app.test_client()
    add(gateway, key, NAME, TEXT)
    make_searchable(gateway)
    urls = list(every_url(app, key))
    # While the file is open the walk does find it, and fills any cache.
    public = [url for url in urls if not url.startswith("/admin")]
    telling = leaking(stranger, public)
    assert {f"/record/{key}", f"/record/{key}/content", "/feed.rss"} < set(telling)
    CLOSINGS[closing](gateway, key)
    make_searchable(gateway)
    assert leaking(stranger, public) == [], closing

    file = [f"/record/{key}/editions/1/files/{NAME}"]
    assert leaking(stranger, file, headers=bearer(gateway, "edit source:local")) == file
    viewer = bearer(gateway, "view source:local", writes=False)
    assert leaking(stranger, file, headers=viewer) == (file if closing == "restricted" else [])
    if closing == "restricted":
        search = ["/api/search?q=treasure"]
        assert leaking(stranger, search, headers=viewer) == search
        # The next record has the same text, and its viewer must not find this one instead.
        set_file_access(gateway, key, access=Access.PRIVATE)
    if closing == "private":
        # Nearly all that one can hold short of the right to edit the record.
        rights = ("view source:local", "mappings", "dictionaries", "groups", "settings", "audit")
        assert leaking(client_of(app, make_account(gateway, *rights)), urls) == []


def test_closed_pages_leak_by_no_viewer_view_or_iiif_route(gateway, app):
    for closing, close in CLOSINGS.items():
        key, stranger = new_record(gateway, closing), app.test_client()
        add(gateway, key, "quillfeather.pdf", pdf(TEXT.decode()))
        urls = [
            url + query
            for url in every_url(app, key)
            if url.startswith(("/iiif/", f"/record/{key}/view"))
            for query in ("?q=treasure", "?q=z&edition=1&sheet")
        ]
        telling = " ".join(leaking(stranger, urls))
        for part in ("view?", "views/text", "views/pdf", ".jpg", "words", "search", "autocomplete"):
            assert part in telling
        close(gateway, key)
        assert leaking(stranger, urls) == [], closing
        answered = {url.partition("?")[0] for url in urls if stranger.get(url).status_code < 400}
        assert answered == {f"/iiif/{key}/collection"}, closing


def test_the_pages_of_a_restricted_record_are_not_there(gateway, app, cli):
    key, stranger = new_record(gateway), app.test_client()
    add(gateway, key, "a.pdf", pdf("High tide"))
    urls = [url for url in every_url(app, key) if url.startswith(("/iiif/", f"/record/{key}/view"))]
    assert stranger.get(f"/iiif/{key}/manifest").status_code == 200
    cli("restrict", "--source", "local")
    assert {stranger.get(url).status_code for url in urls} == {404}


def test_a_draft_and_the_file_of_a_hidden_record_are_for_staff(gateway, app, cli):
    key, stranger = new_record(gateway), app.test_client()
    add(gateway, key, NAME, TEXT, state="draft")
    public = [url for url in every_url(app, key) if not url.startswith("/admin")]
    assert leaking(stranger, public) == []
    publish_edition(gateway, key)
    cli("hide", key)
    file = [f"/record/{key}/editions/1/files/{NAME}"]
    assert leaking(stranger, file) == []
    assert leaking(stranger, file, headers=bearer(gateway, "sources")) == file
    cli("reveal", key)
    cli("restrict", "--source", "local")
    assert leaking(stranger, file) == []
