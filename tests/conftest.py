import json
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from wfopt.cli import main

os.environ.pop("WFOPT_DEBUG", None)
os.environ["NO_PROXY"] = os.environ["no_proxy"] = "127.0.0.1,localhost"
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


class Reply(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)

    def refuses(self, *words):
        """Exit status 2, and one line that holds all the words."""
        lines = [line for line in self.err.splitlines() if not line.startswith("Compiling")]
        assert (self.status, len(lines), self.out) == (2, 1, ""), self
        assert all(str(word) in lines[0] for word in words), lines[0]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli(capfd):
    """Runs the command line in this process. The first argument is split at spaces."""

    def run(line, *more):
        capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *map(str, more)])
        return Reply(stop.value.code, *capfd.readouterr())

    return run


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def outside_data():
    """Files of other projects, which this repository may not hold."""
    if not os.environ.get("WFOPT_TEST_DATA"):
        pytest.skip("WFOPT_TEST_DATA is not set")
    return Path(os.environ["WFOPT_TEST_DATA"])
