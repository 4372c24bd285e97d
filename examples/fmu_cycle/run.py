"""Export a shell as an FMU, compile the cycle model of cycle.c, and let that run the FMU in a process of its own.

Run as `python run.py` on Linux or macOS; needs `pip install 'refoil[fmi]'`, which also brings the C compiler.
"""

import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np

from refoil.simulations import Scenario, export_fmu


def simulate(folder):
    """Return the cycle's table of where the charge is."""
    shell = Scenario.example("driven-shell").to_dict()
    shell["parameters"]["pressure"] = "4 bar"  # a constant becomes an input of the FMU
    zipfile.ZipFile(export_fmu(Scenario.from_dict(shell), folder / "shell.fmu")).extractall(folder)
    (library,) = folder.glob(f"binaries/{sys.platform}64/*")
    compiler = ["cc"] if shutil.which("cc") else [sys.executable, "-m", "ziglang", "cc"]
    flags = "-Wall", "-Wextra", "-Werror", "-lm", "-ldl"
    subprocess.run([*compiler, Path(__file__).with_name("cycle.c"), *flags, "-o", folder / "cycle"], check=True)
    printed = subprocess.run([folder / "cycle", folder, library], check=True, stdout=subprocess.PIPE, text=True).stdout
    return np.genfromtxt(printed.splitlines(), delimiter=",", names=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        table = simulate(Path(scratch))
    total = table["condenser"] + table["evaporator"] + table["shell"]
    print(f"In the shell: {table['shell'][0]:.3f} kg at first, {table['shell'][-1]:.3f} kg after half an hour")
    print(f"The whole charge of {total[0]:.3f} kg is conserved to {np.ptp(total) / total[0]:.0e}")
