"""The one reader of tables: units wherever they are stated, what is left unused, and `--column`."""

import shlex
from dataclasses import replace

import numpy as np
import pytest

import wfopt
from wfopt.errors import InputWarning
from wfopt.formats.plant.cable_types import read_cable_types
from wfopt.formats.plant.substations import read_substations
from wfopt.formats.text.choices import choosing
from wfopt.formats.text.heading import read_table

pytestmark = pytest.mark.filterwarnings("error::wfopt.errors.InputWarning")


@pytest.fixture
def write(tmp_path):
    def written(text):
        path = tmp_path / "my table.csv"
        path.write_text(text, encoding="utf-8")
        return path

    return written


@pytest.fixture(scope="module")
def demo():
    return wfopt.load_scenario("demo")


@pytest.mark.parametrize(
    "text",
    [
        "capacity,cost [kEUR/km]\n2,180\n4,310",
        "capacity,Cost (M€/km)\n2,0.18\n4,0.31",
        "capacity,cost (£m per km)\n2,0.18\n4,0.31",
        "max_turbines,price_eur_m\n2,180\n4,310",
        "No. of turbines,cost per km\n2,180000\n4,310000",
        "capacity,cost\n-,$/ft\n2,54.864\n4,94.488",
        "# Costs in million EUR per km, 2024\ncapacity,cost\n2,0.18\n4,0.31",
        "# All prices in thousands\ncapacity,cost per km\n2,180\n4,310",
        "capacity,cost\n2,18\n4,31\n# Prices in kEUR per 100 m",
        "capacity,cost\n2,180 €/m\n4,0.31 M€/km",
        "capacity,cost,size [mm²]\n2 turbines,$180/m,95\n4 turbines,$310/m,240",
    ],
)
def test_a_price_has_its_unit_wherever_it_is_stated(write, text):
    types = read_cable_types(write(text), 3000)[0]
    assert [one.capacity for one in types] == [2, 4]
    assert [one.cost for one in types] == pytest.approx([180, 310])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("capacity [MVA],cost\n6,180\n12,310", "it is in mva"),
        ("capacity,cost [kEUR]\n2,180\n4,310", "not of the length"),
        ("# Prices per km\ncapacity,cost [EUR/m]\n2,180\n4,310", "more than one unit"),
        ("capacity,supply cost,laying cost\n2,60,120\n4,190,120", r"cost=2\+3"),
    ],
)
def test_doubtful_cables_are_refused_with_the_option(write, text, cause):
    with pytest.raises(wfopt.InputError, match=cause) as refusal:
        read_cable_types(write(text), 3000)
    assert "--column" in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("capacity,cost,installation cost\n2,60,120\n4,190,120", "installation cost"),
        ("capacity;cost\n2;1.180\n4;1.310", "groups thousands"),
        ("capacity,cost\n2,0.18\n4,0.31", "0.18 a metre"),
        ("capacity,cost\n300,180\n500,310", "300 turbines"),
    ],
)
def test_unlikely_cables_are_warned_of(write, text, cause):
    with pytest.warns(InputWarning, match=cause):
        read_cable_types(write(text), 3000)


def test_the_option_names_columns_and_units_and_adds_costs(write):
    path = write("a,b,c\n2,60,120\n4,190,120")
    with choosing(["capacity=a", "my table.csv:cost=2+3:kEUR/km"]):
        assert [one[:2] for one in read_cable_types(path, 3000)[0]] == [(2, 180), (4, 310)]


def test_one_warning_lists_all_that_is_unused_and_its_option_can_be_pasted(write):
    path = write("# Towers of 80 m\nid,x,y,year,tilt,load\n1,300,500,2015,3,4\n2,800,620,2016,5,6")
    with pytest.warns(InputWarning, match='"tilt".*"load".*Towers') as caught:
        wfopt.load_layout(path)
    [warning] = caught
    assert "year" not in str(warning.message).partition(".csv:")[2].partition(";")[0]
    pasted = shlex.split(str(warning.message).rpartition("give ")[2])
    assert wfopt.load_layout(path, column=pasted[1]).tolist() == [[300, 500], [800, 620]]


def test_a_choice_that_nothing_uses_is_told(write):
    path = write("x,y\n300,500\n800,620")
    with pytest.warns(InputWarning, match="has no effect"):
        wfopt.load_layout(path, column="other.csv:x=2")
    with pytest.raises(wfopt.InputError, match="unknown quantity"):
        wfopt.load_layout(path, column="my table.csv:speed=2")
    assert wfopt.load_layout(path, column=["x=2:km", "y=1:km"])[0].tolist() == [500_000, 300_000]


def test_units_in_cells(write):
    assert wfopt.load_layout(write("x,y\n0.3km,0.5 km\n800m,620 m")).tolist() == [[300, 500], [800, 620]]
    speeds = [2.0, 5.5, 9.0, 12.5, 20.0] * 20
    rows = [f"2024-01-{1 + k // 24:02} {k % 24:02}:00,{v} kt,{70 * k % 360}" for k, v in enumerate(speeds)]
    table = read_table(write("\n".join(["time,speed,direction", *rows])))
    assert table.cell_units == {1: "kt"}
    assert table.numbers(1, "the speed").tolist() == speeds


@pytest.mark.parametrize(
    ("remark", "gaps"),
    [
        ("missing = 99", [True, True]),
        ("99 marks missing data", [True, True]),
        ("speed: NODATA 99", [True, False]),
        ("missing values: 12", [False, False]),
    ],
)
def test_a_declared_code_is_a_gap(write, remark, gaps):
    table = read_table(write(f"# {remark}\nspeed,direction\n99.0,99\n12,12"))
    values = np.column_stack([table.numbers_or_gaps(0), table.numbers_or_gaps(1)])
    assert np.isnan(values).tolist() == [gaps, [False, False]]


@pytest.mark.parametrize("title", ["type", "Asset type", "role"])
def test_a_list_of_assets_gives_turbines_or_substations(write, demo, title):
    path = write(f"{title},x,y\nOffshore substation,1150,150\nWTG,300,500\nmet mast,9,9\nWTG,800,620")
    assert wfopt.load_layout(path, demo).tolist() == [[300, 500], [800, 620]]
    assert read_substations(path, demo).tolist() == [[1150, 150]]


def test_a_row_that_only_its_name_rules_out_is_told(write):
    with pytest.warns(InputWarning, match='"OSS1" is left out'):
        assert len(wfopt.load_layout(write("name,x,y\nOSS1,1150,150\nA1,300,500\nA2,800,620"))) == 2


def test_a_row_of_totals_is_no_turbine_and_no_cable(write):
    with pytest.warns(InputWarning, match="sums the others"):
        assert len(wfopt.load_layout(write("name,x,y\nA,300,500\nB,800,620\nTotal,1100,1120"))) == 2
    with pytest.warns(InputWarning, match="sums the others"):
        assert len(read_cable_types(write("name,capacity,cost\nA,2,180\nB,4,310\nTotal,6,490"), 3000)[0]) == 2


def test_sizes_in_a_register_are_heeded_or_told(write, demo):
    path = write("x,y,t_hh [ft]\n-300,400,400\n-300,900,400")
    assert wfopt.load_scenario("demo", neighbours=path).standing[0].turbine.hub_height == pytest.approx(
        121.92
    )
    with pytest.warns(InputWarning, match="hub height of 121.92 m"):
        wfopt.load_layout(path, demo)
    with pytest.raises(wfopt.InputError, match="rotor diameter of 52 m"):
        wfopt.load_scenario("demo", neighbours=write("x,y,t_rd\n-300,400,52\n-300,900,52"))


def test_a_plant_that_is_built_in_python_is_judged(demo):
    square = [(0, 0), (2000, 0), (2000, 2000), (0, 2000)]
    doubts = {
        "overlap": {"site": wfopt.Site(square, spacing=3)},
        "a metre": {"cable_types": [(4, 0.3)]},
        "deep": {"depth": wfopt.Depth(square, [3000] * 4)},
        "km from the site": {"standing": [(5e5, 6e6, demo.turbine)]},
        "hit the ground": {"standing": [(-500, 0, replace(demo.turbine, hub_height=12))]},
    }
    for cause, fields in doubts.items():
        given = {"site": wfopt.Site(square, spacing="3D"), "wind": demo.wind, "turbine": demo.turbine}
        with pytest.warns(InputWarning, match=cause):
            wfopt.Scenario.real(**given | fields)
