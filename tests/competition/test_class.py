"""A teacher's contest: folders as entries, resuming, reasons for failures, and rosters."""

import csv
import re
import signal
from contextlib import closing
from pathlib import Path
from urllib.parse import unquote

import pytest

from tests.support import written
from tests.support.processes import started, wait_until
from wfopt import InputWarning
from wfopt.competition.entries import entries_of
from wfopt.competition.ledger import Ledger
from wfopt.competition.logs import KEPT_BYTES

ALGORITHM = "def optimize(problem, rng): ...\n"
# A program starts much sooner than an algorithm does. It has its helper's count of layouts evaluated.
PROGRAM = """
import json, os, pathlib, time, urllib.request
import utils

open("starts.txt", "a").write(pathlib.Path(__file__).parent.name + " ")
for number in range(utils.COUNT):
    request = {"api_token": os.environ["WFOPT_TOKEN"], "run": os.environ["WFOPT_RUN"], "scenario": 0}
    request |= {"xs": [0], "ys": [0], "request_id": str(number)}
    urllib.request.urlopen(os.environ["WFOPT_URL"] + "/evaluate/", json.dumps(request).encode())
"""
COMPETE = "compete class --scenario strip --budget 5 --jobs 1 --out cup"


def hand_in(name, count, ending=""):
    written(f"class/{name}/main.py", PROGRAM + ending)
    written(f"class/{name}/utils.py", f"COUNT = {count}")


def board():
    rows = csv.DictReader(Path("cup/leaderboard.csv").read_text().splitlines())
    return {row["entry"]: (int(row["evaluations"]), row["marks"]) for row in rows}


def starts():
    return Path("starts.txt").read_text().split()


def test_folders_are_entries_and_all_else_is_named():
    written("class/alice/main.py", "from search import optimize")
    written("class/alice/search.py", ALGORITHM)
    written("class/bob/work/search.py", "import utils\n" + ALGORITHM)
    written("class/bob/work/utils.py", ALGORITHM)
    written("class/carl.py", "import shared\n" + ALGORITHM)
    written("class/dora/first.py", ALGORITHM)
    written("class/dora/second.py", ALGORITHM)
    for name in ("shared.py", "utils.py", "eve.zip", "fred/notes.txt"):
        written(f"class/{name}", "SIZE = 1")
    with pytest.warns(InputWarning, match=r"eve.zip .*fred .*shared.py \(a helper\), utils.py "):
        entries = entries_of(["class"])
    assert [entry.name for entry in entries] == ["alice", "bob", "carl", "dora"]
    assert entries[1].command[-1].endswith("search.py")
    assert "first.py and second.py" in entries[3].fault
    for source in ("class/alice", "class/alice/main.py"):
        assert [entry.name for entry in entries_of([source])] == ["alice"]


def test_late_and_changed_entries_cost_only_their_own_runs(cli):
    hand_in("bob", 2)
    hand_in("carl", 3)
    assert cli(COMPETE).status == 0
    assert board() == {"bob": (2, ""), "carl": (3, "")}
    hand_in("alice", 4)
    written("class/carl/utils.py", "COUNT = 1")
    assert "carl has changed" in cli(COMPETE).err
    assert board() == {"alice": (4, ""), "bob": (2, ""), "carl": (1, "")}
    assert len(list(Path("cup/layouts").rglob("*.csv"))) == 3
    for option in ("--seeds 2", "--time 9", "--total", "--points 3,1", "--scenario demo"):
        cli(f"{COMPETE} {option}").refuses("other rules")
    assert starts() == ["bob", "carl", "alice", "carl"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_stopped_contest_resumes(cli, stop):
    hand_in("alice", 2)
    hand_in("bob", 4, "open('waiting', 'w')\nwhile not os.path.exists('go'):\n    print(); time.sleep(0.1)")
    with started(COMPETE) as contest:
        wait_until(Path("waiting").exists)
        contest.send_signal(stop)
        contest.wait()
    written("go", "")
    assert cli(COMPETE).status == 0
    assert starts() == ["alice", "bob", "bob"]
    assert board() == {"alice": (2, ""), "bob": (4, "")}


def test_page_says_why_and_links_a_capped_log(cli):
    ending = "print('first', 'x' * 3_000_000)\nif not os.path.exists('mended'): raise KeyError('<b>')"
    hand_in("alice", 1, ending)
    cli(COMPETE)
    page = Path("cup/leaderboard.html").read_text()
    assert "KeyError: &#39;&lt;b&gt;&#39;" in page
    log = Path("cup", unquote(re.search(r'<a href="(.*?)"', page)[1])).read_text()
    assert log.startswith("first") and "left out" in log and len(log) < 2 * KEPT_BYTES + 100
    written("mended", "")
    assert "Runs to make: 0" in cli(COMPETE).err
    cli(f"{COMPETE} --retry")
    assert board() == {"alice": (1, "")}


def test_roster_admits_only_newcomers(cli):
    written("class.txt", "Doe, Jane\n\nÅsa\n")
    tokens = dict(list(csv.reader(cli("token --roster class.txt --db c.db").out.splitlines()))[1:])
    written("class.csv", "id;Name\n1;Åsa\n2;Bo\n")
    later = cli("token --roster class.csv --db c.db")
    assert "Åsa" in later.err
    tokens |= dict(list(csv.reader(later.out.splitlines()))[1:])
    with closing(Ledger(Path("c.db"))) as ledger:
        teams = {name: ledger.team_of(token) for name, token in tokens.items()}
    assert teams == {"Doe, Jane": 1, "Åsa": 2, "Bo": 3}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("team,name\na,b", "--column"),
        ("name\na\na", "line 3"),
        ("name\nDoe, Jane", "quote"),
        ("name", "no names"),
    ],
)
def test_bad_roster_admits_nobody(cli, text, cause):
    written("class.csv", text)
    cli("token --roster class.csv --db c.db").refuses(cause)
    assert not Path("c.db").exists()
