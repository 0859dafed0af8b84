import json

import pytest

from benchmarks.records import RECORDS, located
from wfopt.formats.scenario.gecco import upstream_path

INDEX = json.loads((RECORDS / "records.json").read_text())


@pytest.mark.parametrize("name", INDEX)
def test_record_is_legal_and_scores_as_stated(name, cli, request):
    stated = dict(INDEX[name])
    _, _, scenario, *options = stated.pop("command").split()
    if scenario.startswith("gecco/"):
        scenario = request.getfixturevalue("outside_data") / "windflo" / upstream_path(scenario[6:])
    model = options[:2] if options[0] == "--evaluator" else []
    reply = cli("evaluate --json", located(str(scenario)), RECORDS / f"{name}.csv", *model).json
    assert reply["valid"] and {key: reply[key] for key in stated} == pytest.approx(stated, rel=1e-9, abs=0)
