"""A script that tries each limit under a cap on memory and time, and prints the exit statuses."""

import gzip
import resource
import sys
from pathlib import Path

from wfopt.cli import main
from wfopt.support import limits

plain = Path(sys.argv[1]).read_text()
extended = plain.replace("<Width>", "<!--").replace("</Height>", "-->")
Path("zipped.xml").write_bytes(gzip.compress(b" " * 2**20) * 4000)
with Path("huge.xml").open("wb") as file:
    file.truncate(2**33)
files = {
    "wide.xml": plain.replace("<Width>", "<Width>9999"),
    "zones.xml": plain.replace(
        "</Obstacles>", '<circle radius="1"/>' * (limits.EXCLUSIONS + 1) + "</Obstacles>"
    ),
    "corners.xml": extended.replace(
        "<Angles>", f"<Site><polygon>{'1 2 ' * (limits.VERTICES + 1)}</polygon></Site><Angles>"
    ),
    "sides.xml": extended.replace(
        "<Angles>",
        "<Site>" + '<inequality a="1" b="1" c="1"/>' * (limits.INEQUALITIES + 1) + "</Site><Angles>",
    ),
    "crowd.csv": "1,2\n" * (limits.TURBINES + 1),
    "runs.toml": f"scenarios = ['demo']\nalgorithms = ['ga', 'pool']\nseeds = {limits.SWEEP_RUNS}",
    "area.csv": "x,y\n0,0\n900,0\n900,900",
    "t-D80-H70.csv": "ws,P,ct\n4,60,0.8\n12,2000,0.6",
    "directions.csv": "wd,ws,count\n" + "".join(f"{k / 5},8,1\n" for k in range(limits.DIRECTIONS + 1)),
    "speeds.csv": "wd,ws,count\n" + "".join(f"0,{k / 50},1\n" for k in range(limits.SPEEDS + 1)),
}
for name, text in files.items():
    Path(name).write_text(text)
resource.setrlimit(resource.RLIMIT_DATA, (2 * 2**30, 2 * 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (100, 100))
lines = [f"run {name}.xml --algorithm ga" for name in ("zipped", "huge", "wide", "zones", "corners", "sides")]
lines += [
    f"import --boundary area.csv --turbine t-D80-H70.csv --wind {name}.csv --turbines 2 --out o"
    for name in ("directions", "speeds")
]
lines += [
    "evaluate demo crowd.csv",
    "sweep runs.toml --dry-run",
    "run demo --turbines 100001",
    "run demo --jobs 1025",
]
lines += ["run demo --algorithm ga --set population=100001"]
for line in lines:
    try:
        main(line.split())
    except SystemExit as stop:
        print(stop.code)
