"""What a competition saves reads back, and a scenario that is edited is never ignored."""

import csv
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from ruamel.yaml import YAML

import wfopt
from tests.support.site_files import BOUNDARY, ROSE, WTG
from wfopt.competition.hosting import hosting
from wfopt.competition.ledger import Ledger, Rules
from wfopt.competition.sealing import sealed
from wfopt.formats.scenario.windio_writer import save_windio


def farm(*types):
    Path("boundary.csv").write_text(BOUNDARY)
    Path("rose.csv").write_text(ROSE)
    Path("small.wtg").write_text(WTG)
    Path("large.wtg").write_text(WTG.replace('"80"', '"90"').replace("2000000", "3000000"))
    files = [f"{name}.wtg" for name in types]
    return wfopt.import_site(
        boundary="boundary.csv", wind="rose.csv", turbine=files, turbines=[2] * len(files)
    )


def save(scenario, name):
    if name.endswith(".xml"):
        wfopt.save_scenario(scenario, name)
        return
    xy = scenario.site.sample(scenario.turbines, np.random.default_rng(0))
    save_windio(replace(scenario, shear=0.0), xy, None, Path(name))
    if scenario.shear:  # It is added as a user would add it.
        document = YAML().load(Path(name))
        resource = document["site"]["energy_resource"]["wind_resource"]
        resource["shear"] = {"alpha": scenario.shear, "h_ref": 70.0}
        YAML().dump(document, Path(name))


def test_layouts_of_a_mixed_farm_score_as_on_the_leaderboard(cli):
    save(farm("small", "large"), "site.xml")
    assert cli("compete random --scenario site.xml --budget 3 --jobs 1 --out cup").status == 0
    [row] = csv.DictReader(Path("cup/leaderboard.csv").read_text().splitlines())
    [layout] = Path("cup/layouts").rglob("*.csv")
    assert cli("evaluate site.xml --json", layout).json["value"] == pytest.approx(
        float(row["site"]), rel=1e-12
    )


@pytest.mark.parametrize("name", ["site.xml", "site.yaml"])
@pytest.mark.parametrize("types", [["small"], ["small", "large"]])
def test_an_added_shear_is_taken_before_any_result_and_refused_after(name, types):
    scenario = farm(*types)
    with closing(Ledger(Path("cup.db"))) as ledger:

        def serve_with(shear):
            save(replace(scenario, shear=shear), name)
            with hosting(ledger, sealed([name]), {"budget": 5}) as changes:
                return changes

        serve_with(0.0)
        assert serve_with(0.2) == ["the scenarios are others now"]
        serve_with(0.0)
        ledger.enter(1, 0, 1, np.zeros((1, 2)), 1.0)
        with pytest.raises(wfopt.InputError, match="other scenarios"):
            serve_with(0.2)


def test_a_competition_that_began_without_the_shear_of_its_file_goes_on():
    save(replace(farm("small"), shear=0.2), "site.yaml")
    [whole] = sealed(["site.yaml"])
    with closing(Ledger(Path("cup.db"))) as ledger:
        ledger.hold([whole._replace(xml=whole.first_xml)], Rules(5))
        ledger.enter(1, 0, 1, np.zeros((1, 2)), 1.0)
        for _ in range(2):
            with pytest.warns(wfopt.InputWarning, match="stay unused"), hosting(ledger, [whole], {}):
                assert ledger.scenarios()[0].xml == whole.first_xml
