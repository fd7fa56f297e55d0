import re
import sys
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "harvester.md"


def test_the_documented_example_harvests_and_then_fetches_changes(
    server, tmp_path, monkeypatch, capsys
):
    script = re.search(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)[1]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["example.py", server.url])
    exec(script, {})
    assert capsys.readouterr().out.count("record ") == 10
    server.delete(3)
    exec(script, {})
    assert capsys.readouterr().out.split() == ["deleted", "oai:example.org:0003", "complete"]
