"""Workers that share a process, and workers that are gone."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from wfopt.errors import WfoptError, warn
from wfopt.experiments import backends
from wfopt.experiments.run_warnings import input_warnings


def test_each_thread_gets_its_own_warnings():
    together = threading.Barrier(2, timeout=60)

    def run(name):
        with input_warnings() as messages:
            together.wait()
            warn(name)
            together.wait()
        return messages

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(run, "ab")) == [["a"], ["b"]]


def test_a_cluster_that_has_lost_its_workers_is_reported_and_given_up(monkeypatch):
    monkeypatch.setattr(backends, "_LOOK_SECONDS", 0.01)
    monkeypatch.setattr(backends, "_PATIENCE_SECONDS", 0)
    workers = iter([{"only": 1}])
    client = SimpleNamespace(nthreads=lambda: next(workers, {}), submit=lambda *_, pure: Future())
    notes = []
    attempt = backends._Cluster(client, notes.append).attempt(iter([backends.Order("run", b"", 0)]), False)
    with pytest.raises(WfoptError, match="lost all its workers"):
        next(attempt)
    assert len(notes) == 1
    assert "no workers" in notes[0]
