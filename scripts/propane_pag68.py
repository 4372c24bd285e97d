"""Write the catalogue's propane/PAG 68 pair: python scripts/propane_pag68.py

The coefficients are least-squares fits to the paper's measurements, not the paper's own.
"""

from refoil.files.toml import write_toml
from refoil.mixtures.catalogue import pairs as catalogue
from refoil.mixtures.formats import mixture_file
from refoil.mixtures.formats.coefficients import from_coefficients

# fmt: off
PRESSURE = [4.75108661, -1254.59434, 33590.5452, 0.5749759, -415.935426, 45978.3299,
            -0.702382079, 122.59631, -15453.4319]
DENSITY = [1255.4839, -1.01282494, 0.00037368654, -938.33898, 1.39131816, -0.00277709675,
           2046.53587, -8.36285864, 0.0120589121]
VISCOSITY = [36.9212752, -26.3081624, 4.65622149, -90.0095749, 68.1690853, -13.2064452,
             -38.7679543, 44.053122, -11.1582632]
# fmt: on


def main() -> None:
    mixture = from_coefficients(
        "R-290",
        "PAG68",
        pressure={"coefficients": PRESSURE, "unit": "bar", "T_range": (232, 364), "w_range": (0.053, 0.292)}
        | {"points": 54, "deviation": 0.0021},
        density={"coefficients": DENSITY, "unit": "kg/m3", "T_range": (263, 413), "points": 24, "deviation": 0.0011},
        viscosity={"coefficients": VISCOSITY, "T_range": (238, 364), "points": 120, "deviation": 0.024},
        w_range=(0, 0.297),
        reference="Yang, Hanzelmann, Feja, Trusler and Richter 2023, doi:10.1021/acs.iecr.3c02474",
        status="fitted",
    )
    write_toml(catalogue.FOLDER / "R-290_PAG68.toml", mixture_file.to_table(mixture, oil_by_name=True))


if __name__ == "__main__":
    main()
