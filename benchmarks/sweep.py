"""A sweep on two cores against the same sweep on one. The target is a speed-up of 1.7.

Run it on a quiet machine: python benchmarks/sweep.py [CASES]

The time on two cores includes starting the workers, each of which imports CoolProp. The serial run has no such cost,
so a short sweep gains less.
"""

import os
import sys
import time
import warnings

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ[name] = "1"  # before numpy is imported, so that one core means one

TARGET = 1.7


def main(count):
    from refoil.simulations.scenario_files.scenario import Scenario
    from refoil.simulations.studies.sweeps.grid import sweep

    warnings.simplefilter("ignore", UserWarning)
    scenario = Scenario.example("night-and-start")

    def timed(grid, **options):
        start = time.perf_counter()
        ds = sweep(scenario, grid, progress=False, **options)
        return time.perf_counter() - start, ds

    timed({"heater_power": [0.0]}, workers=1)  # compiles, if need be
    start_up, _ = timed({"heater_power": [0.0, 1.0]}, workers=2, duration=1e-3, times=[1e-3])
    grid = {"heater_power": [40.0 * k / (count - 1) for k in range(count)]}
    (one, serial), (two, parallel) = timed(grid, workers=1), timed(grid, workers=2)
    same, failed = serial.identical(parallel), int(serial.failed.sum())
    print(f"{count} cases of a night and a start, {failed} failed; identical results: {same}")
    print(f"one core   {one:6.1f} s\ntwo cores  {two:6.1f} s, of which about {start_up:.1f} s start the workers")
    print(f"speed-up   {one / two:6.2f}   (target {TARGET}); {one / (two - start_up):.2f} without the start")
    return 0 if same and not failed and one / two >= TARGET else 1


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 200))
