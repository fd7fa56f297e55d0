"""A plugin that fails while a file is detected, and what plugin pages can import."""

import os
import subprocess
import sys
from pathlib import Path

import gateway.web
from gateway.web import context

ROOT = Path(__file__).parents[1]

PLUGIN = """
from crosswalks.readers import Reader
from crosswalks.registry import Format
FUSSY = Format("fussy", "Fussy", reader="fussy_plugin:READER", detection=0)
READER = Reader("fussy", lambda head: head.decode("ascii").startswith("FUSS"), lambda *_: iter(()))
"""
DETECT = """
from crosswalks.readers import detect_reader
for head in ('{"title": "Łąka"}', '{"title": "Żuk"}', "FUSS"):
    print(detect_reader(head.encode()).name)
"""


def test_a_plugin_that_fails_to_examine_a_file_is_named_once_and_detection_goes_on(tmp_path):
    (tmp_path / "fussy_plugin.py").write_text(PLUGIN)
    info = tmp_path / "fussy_plugin-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: fussy-plugin\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[oai_gateway.formats]\nfussy = fussy_plugin:FUSSY\n")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    command = [sys.executable, "-c", DETECT]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.stdout.split() == ["jsonl", "jsonl", "fussy"], done.stderr
    assert done.stderr.count("'fussy' (fussy_plugin:READER)") == 1
    assert "UnicodeDecodeError" in done.stderr


def test_plugin_pages_can_import_the_gateway_and_audience_of_the_request():
    assert gateway.web.current_gateway is context.current_gateway
    assert gateway.web.current_audience is context.current_audience
    assert not hasattr(gateway.web, "current_nothing")
