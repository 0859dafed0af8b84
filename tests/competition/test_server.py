import csv
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support import ROOT
from tests.support.hosts import hosted, served
from tests.support.teams import Team, ask
from wfopt.support import limits


@pytest.fixture
def host():
    """Starts a server, and returns its address and its ledger."""
    with ExitStack() as stack:

        def start(*scenarios, **rules):
            return stack.enter_context(hosted(*scenarios or ["demo", "iea37-16"], **{"budget": 20} | rules))

        yield start


@pytest.fixture
def team(host):
    url, ledger = host()
    return Team(url, ledger.issue_token("ours"))


def test_original_protocol(team):
    scenario = wfopt.load_scenario("demo")
    status, described = ask(f"{team.url}//scenarios/0")
    assert (status, described["r"], described["width"], described["height"]) == (
        200,
        38.5,
        *scenario.site.bounds[2:],
    )
    boxes = [tuple(box[key] for key in ("xmin", "ymin", "xmax", "ymax")) for box in described["obstacles"]]
    assert boxes == [zone.bounds for zone in scenario.site.exclusions]
    (status, reply), score = team.evaluate(), wfopt.Problem(scenario).evaluate([[0, 0], [900, 0]])
    figures = [reply[key] for key in ("energy_cost", "energy_output", "wake_free_ratio", "evals")]
    assert (status, figures) == (200, [score.value, score.energy_output, score.wake_free_ratio, 1])
    assert reply["turbine_fitnesses"] == score.turbine_ratios[:, None].tolist()
    assert np.shape(reply["energy_outputs"]) == (24, 2) and np.sum(reply["energy_outputs"]) == approx(
        score.energy_output
    )
    assert len(team.evaluate(xs=5.5, ys=7)[1]["turbine_fitnesses"]) == 1


def test_illegal_layout_costs_an_evaluation_and_names_its_rule(team):
    status, reply = team.evaluate(xs=[0, 1])
    figures = [
        reply[key] for key in ("energy_cost", "energy_output", "wake_free_ratio", "evals", "remaining")
    ]
    assert (status, figures) == (200, [sys.float_info.max, 0, 0, 1, 19])
    assert (reply["turbine_fitnesses"], reply["energy_outputs"]) == ([[0], [0]], [[0, 0]] * 24)
    assert reply["violations"][0]["turbines"] == [0, 1] and "spacing" in reply["detail"]
    assert team.evaluate(xs=[0, 1], in_kw=True)[1]["energy_outputs"] == []  # As version 1.0's client needs.
    assert "count" in team.evaluate(xs=[], ys=[])[1]["detail"]


def test_bad_requests_get_a_reason_and_cost_nothing(host):
    url, ledger = host()
    team, rival = Team(url, ledger.issue_token("ours")), Team(url, ledger.issue_token("theirs"))
    changes = [
        ({"api_token": "wrong"}, 401),
        ({"api_token": ["x"]}, 401),
        ({"run": rival.run}, 403),
        ({"run": 1}, 400),
    ]
    changes += [({"scenario": wrong}, 404) for wrong in (2, -1, 0.5, None, True, [0])]
    changes += [
        ({"xs": wrong}, 400)
        for wrong in ([0], [0, float("nan")], [0, "9"], [[0], [9]], None, [0, 1e300], [0, True])
    ]
    replies = [(team.evaluate(**change), status) for change, status in changes]
    bodies = [
        (b"{", 400),
        (b"[]", 400),
        (b"", 400),
        (b"\xff", 400),
        (b"[" * 10**5, 400),
        (b" " * (limits.REQUEST_BYTES + 1), 413),
    ]
    replies += [
        (ask(f"{url}/{route}/", body), status) for body, status in bodies for route in ("runs", "evaluate")
    ]
    for (status, reply), expected in replies:
        assert status == expected and len(reply["detail"]) > 10
    assert team.evaluate()[1]["evals"] == 1


@pytest.mark.parametrize(("total", "answered"), [(False, 40), (True, 20)])
def test_eight_clients_never_pass_the_budget(host, total, answered):
    url, ledger = host(total=total)
    team = Team(url, ledger.issue_token("ours"))
    with ThreadPoolExecutor(8) as clients:
        replies = list(clients.map(lambda k: team.evaluate(scenario=k % 2), range(80)))
    assert sorted(reply["evals"] for status, reply in replies if status != 429) == list(
        range(1, answered + 1)
    )
    assert ledger.value("SELECT count(*) FROM evaluations") == answered


def test_more_runs_do_not_reset_the_budget(host):
    url, ledger = host(budget=1, runs=2)
    token = ledger.issue_token("ours")
    assert [Team(url, token).evaluate()[0] for _ in range(4)] == [200, 200, 429, 429]


def test_leaderboard_keeps_names_as_text_and_layouts_hidden_until_closed(host):
    url, ledger = host()
    for name in ("<script>alert(1)</script>", "=1+1"):
        Team(url, token := ledger.issue_token(name)).evaluate()
    page, rows = ask(f"{url}/")[1], list(csv.reader(ask(f"{url}/leaderboard.csv")[1].splitlines()))
    assert "<script" not in page and "&lt;script&gt;" in page and page.count("<img") == 1
    assert [row[:2] for row in rows] == [
        ["entry", "points"],
        ["<script>alert(1)</script>", "8"],
        ["'=1+1", "8"],
    ]
    assert not re.search("omega|weibull|probab|wind", str(ask(f"{url}/scenarios/0")), re.IGNORECASE)
    url, _ = host(closed=True)
    assert ask(f"{url}/")[1].count("<img") == 2 and ask(f"{url}/runs/", {"api_token": token})[0] == 403


@pytest.mark.parametrize("name", ["demo", "islands", "iea37-16", "haugland-polygon", "mosetti-b"])
def test_entry_finds_the_same_remotely_as_at_home(host, name):
    url, ledger = host(name)
    entry = ROOT / "algorithms" / "minimal.py"
    remote = wfopt.optimize(wfopt.connect(url, ledger.issue_token("ours"), 0), entry)
    local = wfopt.optimize(wfopt.Problem(wfopt.load_scenario(name), budget=20, blind=True), entry)
    assert remote.score.summary() == local.score.summary() and remote.layout.tolist() == local.layout.tolist()


def test_submit_shares_a_total_budget(cli, host):
    url, ledger = host(total=True)
    line = f"submit random --url {url} --token {ledger.issue_token('ours')}"
    first = cli(line)
    assert first.status == 0 and first.out.count("in 10 evaluations") == 2
    second = cli(line)
    assert second.status == 1 and "no evaluations are left" in second.out
    Path("crowded.py").write_text("def optimize(problem, rng):\n    problem.evaluate([[0, 0], [1, 1]])")
    assert cli(f"submit crowded.py --url {url} --token {ledger.issue_token('theirs')}").status == 1
    cli(f"submit random --url {url} --token wrong").refuses("api_token")


def test_nothing_answered_is_lost_to_a_kill(cli):
    token = cli("token ours --db ledger.db").out.strip()
    cli("token ours --db ledger.db").refuses("--renew")
    for answered in (3, 6):
        with served("--scenario demo --budget 9 --db ledger.db") as (url, server):
            team = Team(url, token)
            assert [team.evaluate()[1]["evals"] for _ in range(3)][-1] == answered
            server.kill()
            assert token not in "".join(server.communicate())
    assert not any(token.encode() in path.read_bytes() for path in Path().glob("ledger.db*"))
    cli("serve --scenario strip --budget 9 --db ledger.db --port 0").refuses("other scenarios")
    cli("serve --scenario demo --budget 90 --db ledger.db --port 0").refuses("its budget is 9")
