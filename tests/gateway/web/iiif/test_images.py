import random
from urllib.parse import urlsplit

import pytest

from gateway.derivatives.model import MOST_DRAWN
from gateway.server.http_server import serving
from gateway.web.iiif.image_requests import ImageRequestError, parse_image_request
from tests.gateway.derivatives.making import holding, opened, picture
from tests.shared import SHARED

SQUARES = SHARED / "objects" / "image" / "iiif-validator-squares.png"
# We offer neither JPEG 2000 nor PDF here, and these three checks run only on Python 2.
NOT_RUN = {"format_jp2", "format_pdf", "format_webp"}


@pytest.mark.skipif(not SQUARES.exists(), reason="../shared/objects is absent")
def test_the_official_validator_passes(make_gateway):
    validator = pytest.importorskip("iiif_validator.validator", exc_type=ImportError)
    gateway = make_gateway(port=0)
    key = holding(gateway, ("squares.png", SQUARES))
    suite, state, failures = validator.TestSuite(validator.ValidationInfo()), random.getstate(), {}
    names = sorted(set(suite.list_tests("3.0")) - NOT_RUN)
    random.seed(1)
    with serving(gateway) as address:
        for name in names:
            host = urlsplit(address).netloc
            result = validator.ImageAPI("1", host, f"iiif/{key}/1", version="3.0", debug=False)
            suite.run_test(name, result)
            if result.exception:
                failures[name] = result.urls[-1:], str(result.exception)
    random.setstate(state)
    assert (len(names), failures) == (42, {})


def test_formats_caching_and_refusals(gateway, client):
    base = f"/iiif/{holding(gateway, ('a.png', picture('red', (600, 400))))}/1"
    assert opened(client.get(f"{base}/1/full/30,/0/default.webp").data).format == "WEBP"
    first, kept = (client.get(f"{base}/1/full/200,133/0/default.jpg") for _ in range(2))
    assert opened(first.data).size == (200, 133)
    assert kept.data == first.data
    headers = {"If-None-Match": first.headers["ETag"]}
    assert client.get(f"{base}/1/full/200,/0/default.jpg", headers=headers).status_code == 304
    assert client.get(f"{base}/1/full/200,/90/default.jpg", headers=headers).status_code == 200
    for size in ("0,", "601,", "^9000,9000", "^99999,1", "pct:nan", "٣,", "full"):
        assert client.get(f"{base}/1/full/{size}/0/default.jpg").status_code == 400, size
    for page in (0, 2, 10**30):
        assert client.get(f"{base}/{page}/info.json").status_code == 404


def test_a_request_is_refused_or_fits_and_its_canonical_form_means_the_same():
    chance, accepted = random.Random(1), 0

    def number():
        return chance.choice([0, 1, 7, 50, 100, 999, 20_000, chance.randrange(5000)])

    for _ in range(3000):
        page = number() + 1, number() + 1
        box = ",".join(str(number()) for _ in range(4))
        region = chance.choice(["full", "square", box, f"pct:{box}"])
        size = chance.choice(["max", "{},", ",{}", "{},{}", "!{},{}", "pct:{}.5"])
        size = chance.choice(["", "^"]) + size.format(number(), number())
        turn = chance.choice(["0", "!90", "360", "22.50", "361"])
        try:
            asked = parse_image_request(page, region, size, turn, "gray.png")
        except ImageRequestError:
            continue
        accepted += 1
        left, top, width, height = asked.region
        assert left + width <= page[0] and top + height <= page[1]
        assert 0 < asked.size[0] * asked.size[1] <= MOST_DRAWN
        assert size[0] == "^" or (asked.size[0] <= width and asked.size[1] <= height)
        assert parse_image_request(page, *asked.canonical(page).split("/")) == asked
    assert accepted > 500
