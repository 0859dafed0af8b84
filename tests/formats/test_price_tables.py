"""Tables of cables and of neighbours that could be misread in silence."""

import pytest

import wfopt
from wfopt.errors import InputError, InputWarning
from wfopt.formats.plant.cable_types import read_cable_types
from wfopt.formats.plant.standing import read_standing
from wfopt.formats.text.choices import choosing

pytestmark = pytest.mark.filterwarnings("error::wfopt.errors.InputWarning")


@pytest.fixture
def costs(tmp_path):
    def read(text, *choices):
        path = tmp_path / "c.csv"
        path.write_text(text, encoding="utf-8")
        with choosing(choices):
            return [one.cost for one in read_cable_types(path, 3000)[0]]

    return read


@pytest.mark.parametrize(
    "text",
    [
        "capacity,cost,per\n3,250,m\n6,400000,km",
        "capacity,cost,unit\n3,250,EUR/m\n6,0.4,M€/km",
        "capacity,cost\n3,25000\n6,40000\nAll prices per 100 m",
        "capacity,cost\n3,0.25\n6,0.4\nNote: costs in million EUR per km",
    ],
)
def test_units_of_rows_and_footers_are_read(costs, text):
    assert costs(text) == pytest.approx([250, 400])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("capacity,cost,currency\n3,250,EUR\n6,2980,DKK", "DKK and EUR"),
        ("capacity,cost (EUR/m)\n3,250 EUR\n6,400 USD", "EUR and USD"),
        ("capacity,price (EUR),length (m)\n3,125000,500\n6,200000,500", "divide it by that length"),
        ('capacity,cost\n3,"£250,000/km"\n6,"£400,000/km"', "write 250000 if it groups"),
        ("capacity,cost\n3,\n6,400", "line 2: the cost is missing"),
        ("type,capacity,cost\nA,3,\nB,6,400", "line 2: the cost is missing"),
    ],
)
def test_a_refusal_names_the_cause(costs, text, cause):
    with pytest.raises(InputError, match=cause):
        costs(text)


@pytest.mark.parametrize(
    ("text", "choices", "cause"),
    [
        ("capacity (MW),cost\n24,250\n48,400", ["capacity=1:turbines"], "states another unit"),
        ("capacity,cost (EUR/km)\n3,250\n6,400", ["cost=2:EUR/m"], "states another unit"),
        ("capacity;cost (EUR/km)\n3;250.000\n6;400.000", [], "cost=2:EUR/km"),
        ("capacity,cost\n3,250\n6,400", ["cost=1", "c.csv:cost=2"], "overrides it"),
    ],
)
def test_a_warning_names_the_cause(costs, text, choices, cause):
    with pytest.warns(InputWarning, match=cause):
        costs(text, *choices)


def test_a_status_is_warned_of_and_drawing_hints_are_not(tmp_path):
    path = tmp_path / "n.csv"
    path.write_text("x,y,tessellate,status\n1600,0,1,operating\n1600,500,1,decommissioned")
    with pytest.warns(InputWarning, match="line 3.*decommissioned"):
        read_standing(path, wfopt.load_scenario("iea37-16"), earns=False)
