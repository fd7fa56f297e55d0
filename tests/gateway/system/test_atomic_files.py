from pathlib import Path

import pytest

from gateway.system.atomic_files import replacing


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "list"
    path.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as file:
        file.write(b"ne")
        raise KeyboardInterrupt
    assert {each.name: each.read_bytes() for each in tmp_path.iterdir()} == {"list": b"old"}


def test_writers_of_a_contested_file_do_not_mix(tmp_path):
    path = tmp_path / "logo"
    with replacing(path, contested=True) as slow:
        slow.write(b"slow")
        with replacing(path, contested=True) as quick:
            quick.write(b"the quick one")
        assert path.read_bytes() == b"the quick one"
    assert path.read_bytes() == b"slow"


def test_a_file_that_is_briefly_held_open_is_waited_for(tmp_path, monkeypatch):
    refusals, replace = [PermissionError()] * 2, Path.replace

    def reluctant(draft, path):
        if refusals:
            raise refusals.pop()
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", reluctant)
    with replacing(tmp_path / "position") as file:
        file.write(b"new")
    assert (refusals, (tmp_path / "position").read_bytes()) == ([], b"new")
