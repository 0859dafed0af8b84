"""The keys of a windIO file that could change a result, and that the reader did not use."""

from wfopt.formats.text.accounting import warn_of_unused
from wfopt.formats.text.yaml_tree import Branch

_LABELS = {"name", "description", "title", "attrs", "units", "turbine_identifiers", "time", "wind_turbine"}
_OUTPUTS = {"simulation_output", "scada_data", "outputs", "model_outputs_specification", "final_design"}
_RESULTS = {"net_AEP", "gross_AEP"}
_HOW_OTHER_TOOLS_RUN = {"flow_model", "HPC_config", "mesh", "run_type", "method", "design_variables"}
# The keys in use already hold what these say, and a deflection needs a yaw, which no turbine has.
_REDUNDANT = {"TSR", "Cp_curve", "rated_wind_speed", "current_capacity", "deflection_model"}
_HARMLESS = _LABELS | _OUTPUTS | _RESULTS | _HOW_OTHER_TOOLS_RUN | _REDUNDANT
_SWITCHED_OFF = ({"name": "None"}, {"name": None})


def warn_of_unused_keys(root: Branch, more: list[str]) -> None:
    """Give one warning for all the keys under `root` that no reader asked for, and for `more` keys."""
    unused = [one.keys for one in root.unused(_HARMLESS) if one.value not in _SWITCHED_OFF]
    # A key with its parent is enough to find it, and short enough to list.
    warn_of_unused(root.path, "key", [".".join(keys.split(".")[-2:]) for keys in [*unused, *more]])
