import numpy as np
from pytest import approx

from wfopt.scenario.energy import FarmEnergy


def test_the_parts_of_a_farms_energy_sum_to_its_total():
    own = np.array([[100.0, 200.0], [300.0, 150.0]])
    fixed = np.array([[50.0], [200.0]])
    energy = FarmEnergy(own, fixed, unwaked_kw=1250.0)
    assert energy.power_kw == 1000
    assert energy.aep_mwh == 8760
    assert energy.gross_mwh == 10_950
    assert energy.turbine_power.tolist() == [400, 350]
    assert energy.direction_power_kw.tolist() == [350, 650]
    assert energy.turbine_aep_mwh == approx([3504, 3066, 2190])
    assert FarmEnergy(own, fixed).gross_mwh is None
