"""A sweep's `scale` on a site with substations."""

from pathlib import Path

import wfopt

OFFSHORE = Path(__file__).parents[2] / "examples" / "offshore"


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
    Path("priced.toml").write_text(sweep + 'objective = "lcoe"\n')
    assert cli("sweep energy.toml --dry-run").status == 0
    cli("sweep priced.toml --dry-run").refuses("a priced site cannot be scaled")
