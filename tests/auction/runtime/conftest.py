import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def python():
    """The output of a script in a new process, which must end well and warn of nothing."""

    def run(script, *arguments, cwd=Path(__file__).parents[3], **variables):
        command = [sys.executable, "-W", "error", "-c", script, *map(str, arguments)]
        variables = os.environ | {name: str(value) for name, value in variables.items()}
        done = subprocess.run(command, env=variables, cwd=cwd, capture_output=True, text=True, timeout=3000)
        assert (done.returncode, done.stderr) == (0, ""), done.stdout + done.stderr
        return done.stdout

    return run
