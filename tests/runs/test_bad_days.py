"""Full disks, damaged files, and plug-ins that misbehave."""

import json
import os
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import numpy as np
import pytest
import shapely
from pytest import approx

import wfopt
from tests.support import written
from tests.support.processes import WFOPT, started, with_full_disk
from wfopt.cli.console import time_left
from wfopt.formats.scenario import gecco
from wfopt.formats.text.files import write_atomically
from wfopt.geometry.shapes import triangles_of


def test_file_reaches_the_disk_before_it_gets_its_name(monkeypatch):
    seen, fsync = [], os.fsync
    monkeypatch.setattr(os, "fsync", lambda file: (seen.append(Path("a.txt").exists()), fsync(file)))
    write_atomically(Path("a.txt"), "whole")
    assert seen[0] is False and Path("a.txt").read_text() == "whole"


@pytest.mark.parametrize(("kib", "lost"), [(2, "layout.csv"), (7, "result.json"), (40, "layout.png")])
def test_full_disk_still_gives_the_result(cli, kib, lost):
    pytest.importorskip("resource")
    line = "run demo --algorithm ga --budget 400 --json --out "
    whole = cli(line + "whole").json
    with started(line + "full", with_full_disk(kib)) as process:
        out, err = process.communicate()
    record = json.loads(out)
    assert (process.returncode, record["value"]) == (1, whole["value"]) and lost in err.splitlines()[-1]
    layout = record["layout"] if lost == "layout.csv" else wfopt.load_layout("full/layout.csv").tolist()
    assert layout == wfopt.load_layout("whole/layout.csv").tolist()
    stored = json.loads(Path("full/result.json").read_text())["status"] if Path("full").exists() else None
    assert stored == {"layout.csv": None, "result.json": "failed", "layout.png": "finished"}[lost]


def test_damaged_or_unwritable_cache_is_done_without():
    program = (
        "import numpy; from wfopt.geometry.spacing import keep_apart as f; print(len(f(numpy.eye(2), 1)))"
    )

    def printed(cache, lead=""):
        environment = os.environ | {"WFOPT_CACHE": cache, "NUMBA_CACHE_DIR": ""}
        return subprocess.run(
            [WFOPT[0], "-c", lead + program], env=environment, capture_output=True, text=True
        ).stdout

    assert printed("cache") == "2\n"
    for pattern, kept in (("*.nbi", 0), ("*.nbc", 100)):
        files = list(Path("cache").rglob(pattern))
        for file in files:
            os.truncate(file, kept)
        assert printed("cache") == "2\n" and files and all(file.stat().st_size > kept for file in files)
    pytest.importorskip("resource")
    assert (
        printed("small", "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999)); ") == "2\n"
    )


def test_only_an_interrupt_is_called_one(cli):
    written("asks.py", "def optimize(problem, rng):\n    raise EOFError('no input')")
    reply = cli("run demo --algorithm asks.py")
    assert (reply.status, reply.err.splitlines()[-1]) == (1, "wfopt: asks.py, line 2: EOFError: no input")


@pytest.mark.skipif(os.name == "nt", reason="it takes an alarm")
@pytest.mark.parametrize(
    "loop",
    ["pass", "time.sleep(99)", "\n        try: problem.evaluate([[0, 0]])\n        except Exception: pass"],
)
def test_stuck_algorithm_is_stopped(cli, loop):
    written(
        "stuck.py",
        f"import time\ndef optimize(problem, rng):\n    problem.evaluate([[0, 0]])\n    while True: {loop}",
    )
    reply = cli("run demo --algorithm stuck.py --time 0.1 --out out")
    assert reply.status == 0 and Path("out/convergence.png").exists()
    # One that goes on asking for evaluations is ended by their refusal, long before the alarm.
    assert ("past its time" in reply.err) == ("evaluate" not in loop)


@pytest.mark.parametrize(
    ("algorithm", "cause"),
    [
        (
            lambda problem, rng: problem.site.grid[:10].T,
            r"returned shape \(2, 10\), not .* \(n, 2\)",
        ),
        (lambda problem, rng: "done", "returned a value of type str"),
        (lambda problem, rng: None, "0 evaluations; call problem.evaluate"),
        (lambda problem, rng: problem.evaluate([[0, 0], [1, 0]]), "rule of spacing"),
        (lambda problem, rng: problem.losses([[[-5, 0]]]), "rule of boundary"),
    ],
)
def test_search_that_finds_nothing_says_why(algorithm, cause):
    with pytest.raises(wfopt.WfoptError, match=cause):
        wfopt.optimize(wfopt.Problem(wfopt.load_scenario("demo")), algorithm)


def plug_in(base, **methods):
    return type("Mine", (base,), methods)


def flat_power(self, xy):
    return np.ones((24, len(xy)))


@pytest.mark.parametrize(
    ("key", "kind", "cause"),
    [
        (
            "crossover",
            plug_in(wfopt.Crossover, cross=lambda _, a, b, rng: a),
            r"cross returned shape \(\d+, 415\), not two",
        ),
        (
            "crossover",
            plug_in(wfopt.Crossover, cross=lambda _, a, b, rng: (a[:1], b[:1])),
            r"shape \(1, 415\), not",
        ),
        (
            "mutation",
            plug_in(wfopt.Mutation, mutate=lambda *_: None),
            "mutate returned None, not an array of shape",
        ),
        ("mutation", plug_in(wfopt.Mutation, mutate=lambda _, a, rng: a * 2), "values from 0 to 2"),
        (
            "parent_selection",
            plug_in(wfopt.ParentSelection, select=lambda *_: [0, 1, 2]),
            r"shape \(3,\), not an array of shape",
        ),
        (
            "parent_selection",
            plug_in(wfopt.ParentSelection, select=lambda _, a, n, rng: [999] * n),
            "indices from 999",
        ),
        (
            "adult_selection",
            plug_in(wfopt.AdultSelection, select=lambda _, a, b, n, rng: b[:n]),
            "an array of float64, not one of indices",
        ),
        ("objective", plug_in(wfopt.Objective, value=lambda *_: None), "value returned None, not one number"),
        (
            "evaluator",
            plug_in(wfopt.LayoutEvaluator, power=flat_power, grid_power=lambda *_: 1.0),
            "grid_power returned a value of type float",
        ),
    ],
)
def test_wrong_return_names_the_class_what_came_and_what_was_wanted(key, kind, cause):
    of_problem = key in ("objective", "evaluator")
    for model in ("ga", "island") if key == "adult_selection" else ("ga", "cellular", "pool"):
        with pytest.raises(wfopt.InputError, match=rf"^Mine\..*{cause}"):
            problem = wfopt.Problem(
                wfopt.load_scenario("demo"), budget=500, **{key: kind} if of_problem else {}
            )
            wfopt.optimize(problem, model, settings={} if of_problem else {key: kind()})


@pytest.mark.parametrize(("short", "outcome"), [(2, None), (3, "cut short 3 times")])
def test_download_that_is_cut_short_is_tried_again(monkeypatch, short, outcome):
    content, asked = b"<WindField></WindField>", []

    class Flaky(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content[:9] if len(asked) <= short else content)

    with HTTPServer(("127.0.0.1", 0), Flaky) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("WFOPT_GECCO_URL", f"http://127.0.0.1:{server.server_port}")
        if outcome:
            with pytest.raises(wfopt.WfoptError, match=outcome):
                gecco._from_server("00")
        else:
            assert gecco._from_server("00")[1] == content
        server.shutdown()


def test_region_that_geos_cannot_tile(monkeypatch):
    region, tile = (
        shapely.box(0, 0, 9, 9) - shapely.box(1, 1, 3, 3) - shapely.box(3, 3, 7, 5),
        shapely.constrained_delaunay_triangles,
    )

    def choosy(polygon):
        if any(part.interiors for part in shapely.get_parts(polygon)):
            raise shapely.errors.GEOSException("Unable to find a convex corner")
        return tile(polygon)

    monkeypatch.setattr(shapely, "constrained_delaunay_triangles", choosy)
    triangles = triangles_of(region)
    assert (
        shapely.area(triangles).sum()
        == approx(69)
        == shapely.intersection(shapely.union_all(triangles), region).area
    )


def test_time_left_is_given_only_at_a_steady_pace():
    assert time_left([(t, t / 40) for t in range(11)]) == approx(30)
    assert time_left([(t, (t / 20) ** 2) for t in range(11)]) is None
    assert time_left([(t, min(t, 5) / 20) for t in range(11)]) is None
