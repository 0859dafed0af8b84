import re
from pathlib import Path

import pytest

import wfopt
from tests.support import FIXTURES, written
from wfopt.formats.scenario.catalog import named_scenarios
from wfopt.formats.scenario.xml_writer import scenario_text

CLEAN = (FIXTURES / "reference" / "obstacles.xml").read_text()
ANGLES = re.findall(r"<angle .*?/>", CLEAN)


def read(content):
    return scenario_text(wfopt.load_scenario(written("site.xml", content)))


def with_site(shape):
    return re.sub(r"<Width>.*?</Height>", "", CLEAN, flags=re.DOTALL).replace(
        "<Angles>", f"<Site>{shape}</Site><Angles>"
    )


@pytest.mark.parametrize("name", [name for name in named_scenarios() if "/" not in name])
def test_round_trip(name, rng):
    scenario = wfopt.load_scenario(name)
    wfopt.save_scenario(scenario, "copy.xml")
    first, second = (wfopt.Problem(one, turbines=4) for one in (scenario, wfopt.load_scenario("copy.xml")))
    xy = first.random_layout(rng)
    assert first.evaluate(xy).summary() == second.evaluate(xy).summary()
    assert first.site.grid.tolist() == second.site.grid.tolist()


SAVED_OTHERWISE = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "latin-1": CLEAN.replace("<Angles>", "<!-- Ærø --><Angles>").encode("latin-1"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "capitals": CLEAN.upper(),
    "spaces": re.sub(r'(c|k)="(.*?)"', r'\1=" \2 "', CLEAN).replace("<Width>", "<Width>\n "),
    "shuffled": re.sub(r"(?s)<Angles>.*</Angles>", "", CLEAN).replace(
        "</WindField>", f"<Angles>{''.join(ANGLES[::-1])}</Angles></WindField>"
    ),
}


@pytest.mark.parametrize("content", SAVED_OTHERWISE.values(), ids=SAVED_OTHERWISE)
def test_as_people_save_it(content):
    assert read(content) == read(CLEAN)


def test_obstacles_and_wake_free_energy_may_be_absent():
    bare = re.sub(r"(?s)<Obstacles>.*</Obstacles>|<WakeFreeEnergy>.*</WakeFreeEnergy>", "", CLEAN)
    scenario = wfopt.load_scenario(written("bare.xml", bare))
    assert scenario.site.exclusions == () and wfopt.Problem(scenario).evaluate(
        [[0, 0]]
    ).wake_free_ratio == pytest.approx(1, abs=1e-12)


WRONG = {
    "is missing": CLEAN.replace(ANGLES[5], ""),
    "repeats": CLEAN.replace(ANGLES[5], ANGLES[4]),
    "above 0": re.sub(r'k="', 'k="-', CLEAN, count=1),
    "finite": re.sub(r' c=".*?"', ' c="NaN"', CLEAN, count=1),
    "<Width>": CLEAN.replace("<Width>", "<Width>-"),
    "did you mean Height": CLEAN.replace("Height>", "Hieght>"),
    "well-formed": CLEAN[:900],
    "entities": '<!DOCTYPE a [<!ENTITY e SYSTEM "secret.txt">]><WindField>&e;</WindField>',
    "empty": "\n",
    "newer": CLEAN.replace("<WindField>", '<WindField version="4">'),
    "crosses itself": with_site("<polygon>0 0 900 900 900 0 0 900</polygon>"),
    "no legal point": with_site('<mask cell="1">00</mask>'),
    "open on one side": with_site('<inequality a="1" b="0" c="5"/>'),
    "unknown evaluator": CLEAN.replace("</WindField>", '<Evaluator name="mine.py"/></WindField>'),
    "unknown kusiak setting": CLEAN.replace(
        "</WindField>", '<Evaluator name="kusiak" speed="1"/></WindField>'
    ),
}


@pytest.mark.parametrize(("cause", "content"), WRONG.items(), ids=WRONG)
def test_one_line_for_what_is_wrong(cli, cause, content):
    cli("run", written("site.xml", content)).refuses("site.xml", cause)
    assert not Path("runs").exists()
