"""A sweep's `scale` on a site with substations."""

from pathlib import Path

import wfopt

OFFSHORE = Path(__file__).parents[2] / "examples" / "offshore"
COSTS = '{ capex = 2800, opex = 90, discount_rate = 0.06, years = 25, foundation = "1500000,30000,1500" }'


def test_a_site_can_be_scaled_unless_it_is_priced(cli):
    wfopt.import_site(
        boundary=OFFSHORE / "lease.csv",
        wind=OFFSHORE / "wind.csv",
        turbine=OFFSHORE / "turbine-D200-H125.csv",
        turbines=4,
        substations=OFFSHORE / "substation.csv",
        cable_types=OFFSHORE / "cables.csv",
        depth=OFFSHORE / "depth.csv",
        out="sea.xml",
    )
    sweep = 'scenarios = ["sea.xml"]\nalgorithms = ["random"]\nbudget = 2\nscale = [1, 2]\n'
    Path("energy.toml").write_text(sweep)
    priced = sweep.replace('"sea.xml"', f'{{ name = "sea.xml", set.objective = {COSTS} }}')
    Path("priced.toml").write_text(priced + 'objective = "lcoe"\n')
    assert cli("sweep energy.toml --dry-run").status == 0
    cli("sweep priced.toml --dry-run").refuses("a priced site cannot be scaled")
