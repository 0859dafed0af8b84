"""A turbine from a WAsP, windIO or FLORIS file, or from a table."""

from dataclasses import replace
from pathlib import Path

from wfopt.errors import located
from wfopt.formats.hints import Hints
from wfopt.formats.text.files import decoded, read_bytes, split_part
from wfopt.formats.text.sheets import is_workbook
from wfopt.formats.text.yaml_tree import YAML_SUFFIXES, Branch, load_yaml
from wfopt.formats.turbine.adjustments import in_site_air, until_cut_out, with_nameplate
from wfopt.formats.turbine.table import turbine_of_table
from wfopt.formats.turbine.transposed import read_curves, without_slashes
from wfopt.formats.turbine.wasp import parse_wtg
from wfopt.formats.turbine.yaml import density_of, turbine_of
from wfopt.scenario.sense import check_turbine
from wfopt.scenario.turbine import AIR_DENSITY, Turbine


def read_turbine(path: Path, hints: Hints) -> Turbine:
    """The turbine of a file, as the `hints` adjust it. It has a name only if it is one of a library."""
    path = without_slashes(path)
    if path.suffix.lower() in YAML_SUFFIXES:
        turbine, density = _read_yaml(path, hints)
    elif text := _xml_text(path):
        turbine, density = _read_wtg(text, path, hints)
    else:
        table, name = read_curves(path, hints)
        return replace(turbine_of_table(table, hints), name=name)
    with located(str(path)):
        return in_site_air(with_nameplate(turbine, hints.rated_power, path), density, hints)


def _xml_text(path: Path) -> str | None:
    data = read_bytes(split_part(path)[0])
    if is_workbook(data):
        return None
    text = decoded(data, path)
    return text if text.lstrip().startswith("<") else None


def _read_yaml(path: Path, hints: Hints) -> tuple[Turbine, float]:
    """The turbine, and the density in kg/m³ that its curves are for."""
    hints.pass_over("power_unit", because="the format fixes the unit of power")
    document = Branch(load_yaml(path), path)
    document.get("hub_height")  # This refuses a document that is no mapping.
    sizes = {"rotor_diameter": hints.diameter, "hub_height": hints.hub_height}
    document.value |= {key: size for key, size in sizes.items() if size}
    if hints.cut_out and isinstance(document.value.get("performance"), dict):
        document.value["performance"]["cutout_wind_speed"] = hints.cut_out
    site_density = hints.air_density or AIR_DENSITY
    turbine = until_cut_out(turbine_of(document, site_density), hints.cut_out)
    return turbine, density_of(document, site_density)


def _read_wtg(text: str, path: Path, hints: Hints) -> tuple[Turbine, float]:
    """The turbine, and the density in kg/m³ that its curves are for."""
    hints.pass_over("power_unit", because="WAsP states power in watts")
    with located(str(path)):
        turbine, density = parse_wtg(text, path, hints)
        turbine = until_cut_out(turbine, hints.cut_out)
    check_turbine(turbine, path, "WAsP wants watts; or check --diameter")
    return turbine, density
