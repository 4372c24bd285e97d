import pickle
from functools import partial

import numpy as np
import pytest
import xarray as xr
from scipy.signal import lfilter
from scipy.stats import linregress

from refoil import InputError, Mixture, StateError
from refoil.components import Series
from refoil.simulations import Phase, Schedule, pressure_decay, startup
from refoil.simulations.studies.calibration.constants import calibrate
from refoil.simulations.studies.calibration.diffusivity import fit_diffusivity
from refoil.simulations.studies.calibration.statistics import solve

CELL = {"T": 313.15, "oil_height": 0.037, "cell_height": 0.19, "diameter": 0.12}
P0, D = 5170e3, 3e-9
TIMES = np.arange(0.0, 20001.0, 10.0)
SECONDS = np.arange(0.0, 90.0)
TRUE = {"outgassing_time": 25.0, "foam_lifetime": 2.0}


@pytest.fixture(scope="module")
def co2():
    return Mixture.load("CO2", "POE68")


@pytest.fixture(scope="module")
def decay(co2):
    return pressure_decay(co2, **CELL, p0=P0, diffusivity=D, layers=48).run(TIMES[-1], TIMES).shell_pressure.values


def noisy(values, seed=0, size=15e3):
    return np.random.default_rng(seed).normal(values, size)


@pytest.mark.parametrize("p0", [P0, None])
def test_diffusivity_is_recovered_from_15_kpa_of_noise(co2, decay, p0):
    fit = fit_diffusivity(co2, Series(TIMES, noisy(decay)), **CELL, p0=p0)
    assert fit.diffusivity == pytest.approx(D, rel=0.05, abs=0)
    assert fit.p0 == pytest.approx(P0, abs=3e3)
    assert not fit.correlated
    assert fit.residuals["shell_pressure"].residual.std() == pytest.approx(15e3, rel=0.05)


def test_a_deep_decay_from_near_saturation_is_fitted_and_its_convection_suspected():
    mixture, times = Mixture.load("R134a", "POE220"), np.arange(0.0, 40001.0, 200.0)
    cell = CELL | {"T": 293.15, "oil_height": 0.01}
    pressures = pressure_decay(mixture, **cell, p0=5.69e5, diffusivity=3e-10).run(times[-1], times).shell_pressure
    with pytest.warns(UserWarning, match="makes the oil heavier|outside the range"):
        fit = fit_diffusivity(mixture, Series(times, noisy(pressures, size=1e3)), **cell)
    assert fit.diffusivity == pytest.approx(3e-10, rel=0.05, abs=0)
    assert "makes the oil heavier" in str(fit)


@pytest.mark.filterwarnings("ignore:The residuals")
def test_intervals_cover_at_their_nominal_rate(co2, decay):
    logs = (Series(TIMES[::8], noisy(decay[::8], seed)) for seed in range(100))
    fits = [fit_diffusivity(co2, log, **CELL, confidence=0.8) for log in logs]
    covered = np.mean([fit.interval[0] <= D <= fit.interval[1] for fit in fits])
    assert covered == pytest.approx(0.8, abs=3 * np.sqrt(0.8 * 0.2 / 100))


def test_a_straight_line_gets_the_textbook_standard_errors():
    t = np.linspace(0.0, 1.0, 60)
    y = noisy(2.0 + 3.0 * t, size=0.1)
    found, line = solve(lambda x: np.exp(x[0]) + np.exp(x[1]) * t, [y], 2, step=1e-4, confidence=0.95), linregress(t, y)
    assert np.exp(found.x) == pytest.approx([line.intercept, line.slope], rel=1e-3)
    assert np.exp(found.x) * found.standard_errors == pytest.approx([line.intercept_stderr, line.stderr], rel=1e-2)


def test_outliers_and_a_disturbed_start_are_left_out_and_listed(co2, decay):
    pressures = noisy(decay) + 4e5 * np.exp(-TIMES / 150.0)
    pressures[[700, 1500]], pressures[900:903] = 0.0, 9e6
    fit = fit_diffusivity(co2, Series(TIMES, pressures), **CELL)
    used = fit.residuals["shell_pressure"].used.values
    assert fit.diffusivity == pytest.approx(D, rel=0.05, abs=0)
    assert not used[:40].any()
    assert list(np.flatnonzero(~used[500:]) + 500) == [700, 900, 901, 902, 1500]
    assert "start is disturbed" in str(fit)
    assert "7000, 9000" in str(fit)


def test_correlated_errors_are_flagged_and_widen_the_interval(co2, decay):
    plain = fit_diffusivity(co2, Series(TIMES, noisy(decay)), **CELL)
    wandering = lfilter([np.sqrt(1 - 0.8**2)], [1.0, -0.8], noisy(0 * decay))
    with pytest.warns(UserWarning, match="correlated"):
        fit = fit_diffusivity(co2, Series(TIMES, decay + wandering), **CELL)
    assert fit.correlated
    assert fit.standard_error > 0.8 * np.sqrt(1.8 / 0.2) * plain.standard_error  # sqrt((1 + rho) / (1 - rho))


def test_a_leak_shows_as_model_error(co2, decay):
    with pytest.warns(UserWarning, match="correlated"):
        assert fit_diffusivity(co2, Series(TIMES, noisy(decay - 8.0 * TIMES, size=5e3)), **CELL).correlated


def test_a_file_a_data_array_and_a_series_agree(co2, decay, tmp_path):
    pressures = noisy(decay).round(-2)
    rows = [f"{t / 60:.8f};{p / 1e5:.3f};40".replace(".", ",") for t, p in zip(TIMES, pressures, strict=True)]
    (path := tmp_path / "log.csv").write_text("\n".join(["Zeit [min];p [bar];T [°C]", *rows]), encoding="cp1252")
    array = xr.DataArray(pressures / 1e3, {"time": TIMES}, attrs={"units": "kPa"})
    found = [fit_diffusivity(co2, log, **CELL).diffusivity for log in (Series(TIMES, pressures), path, array)]
    assert found[1:] == pytest.approx([found[0]] * 2, rel=1e-5, abs=0)


def test_the_saved_mixture_reproduces_the_decay(co2, decay, tmp_path):
    fit = pickle.loads(pickle.dumps(fit_diffusivity(co2, Series(TIMES, decay), **CELL, p0=P0)))
    fit.mixture.save(tmp_path / "fitted.toml")
    mixture = Mixture.from_file(tmp_path / "fitted.toml")
    assert mixture.sources["diffusivity"].status == "fitted"
    end = pressure_decay(mixture, **CELL, p0=P0).run(TIMES[-1]).shell_pressure[-1].item()
    assert P0 - end == pytest.approx(P0 - decay[-1], rel=0.005)
    assert fit.plot().axes[0].lines[0].get_ydata() == pytest.approx(decay / 1e5)


def test_a_log_too_short_for_its_noise_gives_no_diffusivity(co2, decay):
    with pytest.warns(UserWarning, match="does not determine diffusivity"):
        fit = fit_diffusivity(co2, Series(TIMES[:60:4], noisy(decay[:60:4], size=25e3)), **CELL, p0=P0)
    assert fit.interval == (0.0, np.inf)
    with pytest.raises(StateError, match="does not determine"):
        _ = fit.mixture


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda p: {"log": Series(TIMES[:5], p[:5])}, "5 readings"),
        (lambda p: {"log": Series(TIMES, p[::-1])}, "no decay"),
        (lambda p: {"log": Series(TIMES - 60, p)}, "before time zero"),
        (lambda p: {"log": p}, "must be a file"),
        (lambda p: {"T": 40.0}, "Celsius"),
        (lambda p: {"T": 255.0}, "no gas"),
        (lambda p: {"oil_height": 37.0}, "no room"),
        (lambda p: {"confidence": 95}, "per cent"),
    ],
)
def test_bad_decay_input_is_refused(co2, decay, change, message):
    with pytest.raises(InputError, match=message):
        fit_diffusivity(co2, **{"log": Series(TIMES, decay), **CELL, **change(decay)})


@pytest.fixture(scope="module")
def start():
    suction = Series((0, 4, 10, 90), (4e5, 2.8e5, 2e5, 1.9e5))
    size = {"oil_mass": 1.0, "volume": 8e-3, "sump_area": 0.02, "layers": 2, "film": False}
    return partial(startup, Mixture.load("R134a", "POE220"), T=293.15, p0=4e5, p_suction=suction, **size)


@pytest.fixture(scope="module")
def started(start):
    return start(**TRUE).run(SECONDS[-1], SECONDS)


def test_rate_constants_are_recovered_from_a_logged_start(start, started, tmp_path):
    celsius, foam = noisy(started.sump_temperature - 273.15, 1, 0.1), noisy(1e3 * started.sump_foam_height, 2, 1.0)
    celsius[40] = 85.0
    header = "time [s],T oil [degC],foam [mm]"
    np.savetxt(path := tmp_path / "start.csv", np.c_[SECONDS, celsius, foam], delimiter=",", header=header, comments="")
    variables = {"sump_temperature": "T oil", "sump_foam_height": "foam"}
    with pytest.warns(UserWarning, match="does not determine oil_return_delay"):  # no oil leaves this shell
        fit = calibrate(start, path, [*TRUE, "oil_return_delay"], variables=variables)
    assert fit.values == pytest.approx(TRUE, rel=0.03)
    for name, value in TRUE.items():
        assert abs(fit.values[name] - value) < 3 * fit.estimates[name].standard_error
    assert list(np.flatnonzero(~fit.residuals["sump_temperature"].used.values)) == [40]
    assert "oil_return_delay: not determined" in str(fit)
    assert len(fit.plot().axes) == 4


def test_temperature_alone_does_not_tell_the_foam_lifetime(start, started):
    log = xr.Dataset({"sump_temperature": started.sump_temperature + noisy(0 * SECONDS, 3, 0.1)})
    with pytest.warns(UserWarning, match="does not determine foam_lifetime"):
        fit = calibrate(start, log, {"outgassing_time": 200.0, "foam_lifetime": 5.0})
    assert fit.values == pytest.approx({"outgassing_time": 25.0}, rel=0.05)


def test_a_wrong_model_is_flagged(start, started):
    log = {"sump_temperature": Series(SECONDS, noisy(started.sump_temperature, 4, 0.05))}
    with pytest.warns(UserWarning, match="correlated"):
        assert calibrate(partial(start, heater_power=100.0), log, ["outgassing_time"]).correlated


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parameters": ["outgasing_time"]}, "Did you mean 'outgassing_time'"),
        ({"parameters": ["shell_conductance"]}, "no positive default"),
        ({"parameters": []}, "one or more"),
        ({"log": {"sump_temprature": None}}, "Did you mean 'sump_temperature'"),
        ({"log": {"sump_temperature": Series(SECONDS, 20 + 0 * SECONDS)}}, "Celsius"),
        ({"log": "start.csv"}, "Say which results"),
        ({"schedule": Schedule([Phase("run", 30)])}, "Shorten the log"),
        ({"scenario": startup}, "functools.partial"),
    ],
)
def test_bad_calibration_input_is_refused(start, started, change, message):
    good = {"scenario": start, "log": started[["sump_temperature"]], "parameters": ["outgassing_time"]}
    with pytest.raises(InputError, match=message):
        calibrate(**good | change)
