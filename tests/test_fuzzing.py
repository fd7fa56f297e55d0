import subprocess
import sys
from pathlib import Path

import pytest

from crosswalks.registry import formats


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_no_parser_crashes_or_passes_its_caps_on_damaged_input():
    command = [sys.executable, "-m", "tests.fuzzing", "--cases", "25"]
    run = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    tried = {line.partition(":")[0] for line in run.stdout.splitlines()}
    assert tried >= {each.name for each in formats() if each.reader}
