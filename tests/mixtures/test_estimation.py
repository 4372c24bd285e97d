import numpy as np
import pytest

from refoil import EstimateWarning, InputError, Mixture, Oil, Refrigerant
from refoil.mixtures.catalogue import estimation
from refoil.mixtures.catalogue import pairs as catalogue
from refoil.mixtures.fitting.soundness import unphysical
from refoil.mixtures.mixture import as_mixture
from refoil.mixtures.oils.names import FAMILIES

MINE = Oil.from_datasheet("my POE 32", family="POE", nu40=32e-6, nu100=5.6e-6, density15=980.0)
COVERED = ["R-32", "R-125", "R-134a", "R-143a", "R-152a", "R-1234yf", "R-1234ze(E)", "R-290", "R-600a", "R-22", "R-744"]


@pytest.mark.parametrize(("refrigerant", "oil"), [("R-32", "PEB8"), ("R-134a", "PEC5"), ("R-744", "PEC4")])
def test_an_ester_left_out_is_predicted_within_ten_per_cent(refrigerant, oil):
    truth = Mixture.load(refrigerant, oil)
    basis = estimation.evidence(refrigerant, truth.oil, without=[pair for pair in catalogue.pairs() if pair[1] == oil])
    assert (refrigerant, oil) not in basis.pairs
    T, w = np.meshgrid([303.15, 323.15, 343.15], [0.02, 0.06, 0.12])
    predicted = as_mixture(estimation.predict(truth.refrigerant, truth.oil, basis.pairs)).bubble_pressure(T, w)
    assert np.abs(predicted / truth.bubble_pressure(T, w) - 1).mean() < 0.10


def test_an_estimate_says_what_it_rests_on_every_time():
    for _ in range(2):
        with pytest.warns(EstimateWarning, match=r"from R-32/PEB6.* by \d+ % on average") as caught:
            mix = Mixture.estimate("R-32", MINE)
        assert [warning.filename for warning in caught] == [__file__]
    source = mix.sources["solubility"]
    assert (mix.oil, mix.equilibrium.form, source.status) == (MINE, "wohl", "estimated")
    assert 0 < source.held_out_deviation < 0.15


@pytest.mark.parametrize(("refrigerant", "oil"), [("R-1234yf", "POE32"), ("R-32", "PVE68"), ("R-22", "mineral 32")])
def test_an_analogy_is_called_one(refrigerant, oil):
    with pytest.warns(EstimateWarning, match="analogy"):
        mix = Mixture.load(refrigerant, oil)
    assert unphysical(mix) == []


@pytest.mark.parametrize("family", FAMILIES)
def test_the_usual_refrigerants_have_a_basis_in_every_family(family):
    oil = Oil.generic(f"{family} 46")
    assert all(estimation.evidence(refrigerant, oil).pairs for refrigerant in COVERED)


def test_miscibility_follows_the_measured_pairs():
    assert 0.08 < Mixture.load("R-134a", "AB46").miscibility_gap(298.15)[0] < 0.25
    assert np.isnan(Mixture.load("R-134a", "POE46").miscibility_gap(298.15)[0])


def test_a_blend_uses_measured_binaries_where_there_are_any():
    with pytest.warns(EstimateWarning, match="R-1234yf/PEC5 is estimated") as caught:
        mix = Mixture.load("R-454B", "PEC5")
    assert len(caught) == 1
    assert mix.equilibrium.parameters[0] == Mixture.load("R-32", "PEC5", model="wohl").equilibrium.parameters[0]


def test_a_blend_lies_between_its_components():
    blend, *parts = (Mixture.load(name, "POE68").bubble_pressure(313.15, 0.1) for name in ("R-410A", "R-32", "R-125"))
    assert min(parts) < blend < max(parts)


@pytest.mark.parametrize(
    ("refrigerant", "message"), [("ammonia", "no basis"), (Refrigerant("R-410A").lumped(), "pseudo")]
)
def test_what_has_no_basis_is_refused(refrigerant, message):
    with pytest.raises(InputError, match=message):
        Mixture.estimate(refrigerant, MINE)
