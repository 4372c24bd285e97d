"""Measure the error that `Mixture.estimate` attaches: python scripts/measure_estimates.py DATA_FOLDER

Each measured pair is predicted without its oil, from each other oil of the family alone, without the family, and
without its refrigerant. Its error is the mean absolute deviation from its own measured pressures.
Run this after fit_catalogue.py.
"""

import argparse
import warnings
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import tomli_w
from measured_sets import solubility_sets

from refoil import ExtrapolationWarning, InputError, Oil
from refoil.mixtures.catalogue import estimation
from refoil.mixtures.catalogue import pairs as catalogue
from refoil.mixtures.mixture import as_mixture
from refoil.mixtures.oils import estimates as oil_estimates
from refoil.mixtures.viscosity_scale import T40


def as_from_datasheet(oil):
    """Return the oil with the molar mass that its viscosity suggests."""
    molar_mass, source = oil_estimates.molar_mass(oil.family, oil.kinematic_viscosity(T40))
    return replace(oil, molar_mass=molar_mass, sources=oil.sources | {"molar_mass": source})


def trials(data, families):
    """Yield the kind of estimate, the oil as it is described, and the pairs that may not be used."""
    pairs = catalogue.pairs()
    this_oil = [pair for pair in pairs if pair[1] == data.oil.name]
    yield "esters", data.oil, this_oil
    yield "esters_from_datasheet", as_from_datasheet(data.oil), this_oil
    for only in pairs:
        if only[0] == data.refrigerant.name and only not in this_oil:
            yield "few_oils", as_from_datasheet(data.oil), [pair for pair in pairs if pair != only]
    yield "other_refrigerant", data.oil, [*this_oil, *(pair for pair in pairs if pair[0] == data.refrigerant.name)]
    yield "other_family", data.oil, [pair for pair in pairs if families[pair[1]] == data.oil.family]


def measure(folder):
    """Return the error of each pair, by kind of estimate. A state that an estimate lacks counts as 100 % off."""
    families = {oil: Oil.load(oil).family for _, oil in catalogue.pairs()}
    errors = defaultdict(lambda: defaultdict(list))
    for data in solubility_sets(folder):
        for kind, oil, without in trials(data, families):
            try:
                basis = estimation.evidence(data.refrigerant.name, oil, without)
            except InputError:
                continue
            if basis.kind == kind:
                p = as_mixture(estimation.predict(data.refrigerant, oil, basis.pairs)).bubble_pressure(
                    data.T, data.w, errors="nan"
                )
                errors[kind][data.name].append(np.nan_to_num(np.abs(p / data.p - 1), nan=1.0).mean())
    return {kind: {name: float(np.mean(each)) for name, each in found.items()} for kind, found in errors.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data_folder", type=Path)
    warnings.simplefilter("ignore", ExtrapolationWarning)
    table = {}
    for kind, errors in sorted(measure(parser.parse_args().data_folder).items()):
        values = list(errors.values())
        table[kind] = {"pairs": len(values), "mean": round(float(np.mean(values)), 3), "worst": round(max(values), 3)}
        print(kind, table[kind], ", ".join(f"{name} {100 * error:.0f} %" for name, error in errors.items()))
    header = "# Written by scripts/measure_estimates.py. Mean deviations in pressure, as fractions.\n"
    estimation.ERRORS_FILE.write_text(header + tomli_w.dumps(table), encoding="utf-8")


if __name__ == "__main__":
    main()
