"""The files in docs/deployment.md are given to the real nginx and systemd."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import requests

from gateway.operations.settings_file import settings_in
from tests.gateway.operations.processes import until
from tests.gateway.stocking import item, stock
from tests.postgresql import free_port

PAGE = (Path(__file__).parents[3] / "docs" / "deployment.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r"`/\S+/(\S+)`:\n\n```\w+\n(.*?)```", PAGE, re.DOTALL))

NGINX_MAIN = """daemon off; master_process off; pid nginx.pid; events {{}}
http {{
    access_log off;
    client_body_temp_path .; proxy_temp_path .;
    fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
    {site}
}}"""
SELF_SIGNED = (
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
    " -addext subjectAltName=IP:127.0.0.1 -keyout privkey.pem -out fullchain.pem"
)


def program(name):
    return shutil.which(name) or shutil.which(name, path="/usr/sbin") or pytest.skip(f"no {name}")


def test_systemd_accepts_the_units(tmp_path):
    units = [tmp_path / name for name in FILES if name.endswith((".service", ".timer"))]
    for unit in units:
        unit.write_text(FILES[unit.name].replace("/opt/oai-gateway/bin/gateway", sys.executable))
    checked = subprocess.run([program("systemd-analyze"), "verify", *units], capture_output=True)
    assert (len(units), checked.returncode) == (3, 0), checked.stderr
    assert b"oai-gateway" not in checked.stderr


def test_a_harvester_reaches_the_gateway_through_nginx(make_gateway, serve, tmp_path):
    settings = settings_in(FILES["gateway.toml"].encode())
    gateway = make_gateway(**settings)
    stock(gateway, item("1", title="Emma"), index=False)
    plain, secure = free_port(), free_port()
    site = FILES["oai-gateway.conf"]
    for documented, here in {
        "127.0.0.1:8080": serve(gateway).removeprefix("http://"),
        "listen 80": f"listen 127.0.0.1:{plain}",
        "listen 443": f"listen 127.0.0.1:{secure}",
        "/etc/ssl/catalogue": str(tmp_path),
    }.items():
        assert documented in site
        site = site.replace(documented, here)
    (tmp_path / "nginx.conf").write_text(NGINX_MAIN.format(site=site))
    subprocess.run([program("openssl"), *SELF_SIGNED.split()], cwd=tmp_path, check=True)
    nginx = [program("nginx"), "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]
    subprocess.run([*nginx, "-t"], check=True)
    (tmp_path / "nginx.pid").unlink(missing_ok=True)

    def get(url, **options):
        trusted = tmp_path / "fullchain.pem"
        return requests.get(url, verify=trusted, allow_redirects=False, timeout=60, **options)

    with subprocess.Popen(nginx) as proxy:
        try:
            until((tmp_path / "nginx.pid").exists)
            front = f"https://127.0.0.1:{secure}"
            page = get(f"{front}/oai?verb=ListRecords&metadataPrefix=oai_dc").text
            assert "Emma" in page
            assert ">https://catalogue.example.org/oai</request>" in page
            assert get(f"{front}/healthz").json()["status"] == "ok"
            assert get(f"{front}/metrics").status_code == 404
            moved = get(f"http://127.0.0.1:{plain}/oai?verb=Identify")
            assert moved.headers["Location"] == "https://catalogue.example.org/oai?verb=Identify"
        finally:
            proxy.terminate()
