"""What an organiser relies on: rules that stay, a hidden wind, and a ledger that survives."""

import shutil
import socket
import threading
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest

import wfopt
from tests.support import FIXTURES, written
from tests.support.hosts import hosted, served
from tests.support.processes import started, with_full_disk
from tests.support.teams import Team, ask
from wfopt.competition.entries import words_of
from wfopt.competition.hosting import hosting
from wfopt.competition.leaderboard import leaderboard_csv
from wfopt.competition.ledger import Ledger, Rules
from wfopt.competition.scoring import standings
from wfopt.competition.sealing import sealed, warn_of_public_winds
from wfopt.scenario.generate import generated


def taken_up(*scenarios, **stated):
    with closing(Ledger(Path("c.db"))) as ledger, hosting(ledger, sealed(scenarios), stated) as changes:
        return ledger.rules(), changes


def test_rules_change_only_where_they_are_stated():
    first = Rules(50, True, 3, [25, 18], True)
    assert taken_up("demo", **first._asdict()) == (first, [])
    closed = first._replace(closed=True)
    assert taken_up(closed=True) == (closed, ["closed was false, and is now true"])
    assert taken_up("demo", budget=50) == (closed, [])
    assert taken_up(closed=False, points=[1.0])[0] == first._replace(points=[1])


def test_serve_that_does_not_start_changes_nothing(cli):
    cli("serve --db c.db --port 0").refuses("--scenario")
    assert not Path("c.db").exists()
    with served("--scenario demo --budget 50 --db c.db") as (url, _):
        before = ask(f"{url}/leaderboard.csv"), ask(f"{url}/scenarios/0")
        cli(f"serve --scenario plain --budget 7 --db c.db --port {urlsplit(url).port}").refuses(
            "cannot listen"
        )
        for change in ("--scenario plain", "--points 1,0", "--closed"):
            cli(f"serve {change} --db c.db --port 0").refuses("another wfopt serve")
        assert taken_up("demo", budget=50) == (Rules(50, points=[10, 6, 4, 3, 2, 1]), [])
        assert (ask(f"{url}/leaderboard.csv"), ask(f"{url}/scenarios/0")) == before


def test_ledger_of_version_1_is_served_whole_and_stays_closed():
    shutil.copy(next((FIXTURES / "release").rglob("*.db")), "c.db")
    with closing(Ledger(Path("c.db"), create=False)) as ledger:
        board, rules = leaderboard_csv(standings(ledger)), ledger.rules()
        assert ledger.value("PRAGMA user_version") == 1
    assert taken_up(closed=True)[0] == rules._replace(closed=True)
    with served("--db c.db") as (url, _):
        assert ask(f"{url}/leaderboard.csv")[1] == board and "is closed" in ask(f"{url}/")[1]


def test_backup_after_a_kill_holds_every_evaluation(cli):
    token = cli("token ours --db c.db").out.strip()
    with served("--scenario demo --budget 50 --db c.db") as (url, server):
        assert [Team(url, token).evaluate()[0] for _ in range(5)] == [200] * 5
        server.kill()
    assert cli("backup --db c.db copy/c.db").status == 0 and [one.name for one in Path("copy").iterdir()] == [
        "c.db"
    ]
    with closing(Ledger(Path("copy/c.db"), create=False)) as ledger:
        assert ledger.spent(1) == [5]
    cli("backup --db c.db copy/c.db").refuses("--overwrite")


def test_full_disk_is_a_refusal_that_costs_nothing(cli):
    pytest.importorskip("resource")
    token = cli("token ours --db c.db").out.strip()
    with served("--scenario demo --budget 5000 --db c.db", program=with_full_disk(100)) as (url, server):
        team, answered = Team(url, token), 0
        while (reply := team.evaluate())[0] == 200:
            answered += 1
        assert reply[0] == 503 and "cost nothing" in reply[1]["detail"]
        assert "c.db: the ledger failed" in next(
            line for line in server.stderr if "guessed" not in line and "Compiling" not in line
        )
    with closing(Ledger(Path("c.db"))) as ledger:
        assert ledger.spent(1) == [answered]
    with started("compete random --scenario demo --budget 500 --out cup", with_full_disk(100)) as contest:
        errors = contest.communicate()[1]
    assert contest.returncode == 1 and "ledger.db" in errors.splitlines()[-1] and "Traceback" not in errors
    assert not Path("cup/leaderboard.csv").exists()


@contextmanager
def relay_that_loses_replies(url):
    """It hangs up in place of every third reply to an evaluation."""
    listener, lost = socket.create_server(("127.0.0.1", 0)), []

    def pass_on():
        evaluations = 0
        while (near := listener.accept()[0]) and (request := near.recv(1 << 16)):
            with near, socket.create_connection(("127.0.0.1", urlsplit(url).port)) as far:
                while request.startswith(b"POST") and not request.endswith(b"}"):
                    request += near.recv(1 << 16)
                far.sendall(request.replace(b"\r\n", b"\r\nConnection: close\r\n", 1))
                reply, evaluations = far.makefile("rb").read(), evaluations + (b"/evaluate" in request)
                lost.append(reply) if evaluations % 3 == 2 else near.sendall(reply)
        near.close()

    thread = threading.Thread(target=pass_on, daemon=True)
    thread.start()
    with listener:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}", lost
        socket.create_connection(listener.getsockname()).close()
        thread.join()


def test_lost_reply_is_asked_for_again_and_charged_once():
    with hosted("kusiak-1", budget=6) as (url, ledger), relay_that_loses_replies(url) as (relay, lost):
        result = wfopt.optimize(wfopt.connect(relay, ledger.issue_token("ours"), 0), "random")
        assert (result.evaluations, ledger.spent(1), len(lost)) == (6, [6], 3)
        assert ledger.value("SELECT count(*) FROM marks") == 0


def test_old_request_id_buys_no_new_layout():
    with hosted("demo", budget=2) as (url, ledger):
        team = Team(url, ledger.issue_token("ours"))
        replies = [team.evaluate(request_id="a", xs=[0, x]) for x in (900, 900, 901, 901, 902)]
    assert [reply.get("evals", status) for status, reply in replies] == [1, 1, 2, 2, 429]


def test_generated_wind_is_secret_unless_a_seed_is_given(cli, recwarn):
    for name, options in {"a": "", "b": "--hide-model", "seeded": "--seed 7"}.items():
        assert cli(f"generate {options} --out {name}.xml").status == 0
    a, b, seeded = (wfopt.load_scenario(f"{name}.xml") for name in ("a", "b", "seeded"))
    assert np.array_equal(seeded.wind.scale, generated("gecco", 7).wind.scale)
    assert not np.array_equal(a.wind.scale, b.wind.scale) and b.evaluator.name != "kusiak"
    warn_of_public_winds(["a.xml", "b.xml"])
    assert not recwarn
    with hosted("b.xml", budget=5) as (url, _):
        shown = str([ask(url + route) for route in ("/scenarios/0", "/", "/leaderboard.csv")])
    assert b.evaluator.name not in shown and next(iter(b.evaluator.settings.values())) not in shown
    wfopt.save_scenario(replace(a, wind=wfopt.load_scenario("demo").wind), "copy.xml")
    wfopt.save_scenario(replace(a, wind=wfopt.load_scenario("liu-1").wind.turned(20)), "one.xml")
    for source, cause in {
        "seeded.xml": "its seed",
        "demo": "it is public",
        "copy.xml": "that of demo",
        "one.xml": "directions",
    }.items():
        with pytest.warns(wfopt.InputWarning, match=cause):
            warn_of_public_winds([source])


def test_logs_say_what_a_run_would(cli, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    written("entries/listed.py", "def optimize(problem, rng):\n    return [[100, 100], [900, 100]]")
    written("entries/misspelt.py", "def optimise(problem, rng): ...")
    written("entries/crowded.py", "def optimize(problem, rng):\n    problem.evaluate([[0, 0], [1, 1]])")
    assert "no legal layout" in (board := cli("compete entries --scenario demo --budget 5 --out cup").out)
    assert board.splitlines()[1].split()[:2] == ["listed", "10"]
    for name in ("misspelt", "crowded"):
        line = cli("run demo --algorithm", Path(f"entries/{name}.py").resolve()).err.splitlines()[-1]
        assert next(Path("cup/logs").glob(f"*{name}*")).read_text() == line + "\n"
    written("stuck.py", "import os, time\nprint('at', os.environ['WFOPT_URL'])\ntime.sleep(600)")
    cli("compete stuck.py --scenario demo --budget 5 --time 3 --out late")
    assert next(Path("late/logs").iterdir()).read_text().startswith("at http")


def test_windows_command_with_spaces():
    command = r'"C:\Program Files\Java\bin\java.exe" -jar "my entry.jar" it\'s'
    assert words_of(command, True) == [
        r"C:\Program Files\Java\bin\java.exe",
        "-jar",
        "my entry.jar",
        r"it\'s",
    ]
