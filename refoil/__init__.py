"""Refrigerant/oil mixtures, and the compressor parts that hold them, in time."""

from typing import TYPE_CHECKING

from refoil._lazy import lazy_exports
from refoil._version import __version__
from refoil.errors import EstimateWarning, ExtrapolationWarning, InputError, RefoilError, SolverError, StateError

if TYPE_CHECKING:
    from refoil.mixtures.fitting import Fit, fit
    from refoil.mixtures.fluids.refrigerant import Refrigerant
    from refoil.mixtures.mixture import Mixture
    from refoil.mixtures.oils.oil import Oil

__all__ = [
    "EstimateWarning",
    "ExtrapolationWarning",
    "Fit",
    "InputError",
    "Mixture",
    "Oil",
    "RefoilError",
    "Refrigerant",
    "SolverError",
    "StateError",
    "__version__",
    "fit",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "Fit": "mixtures.fitting",
        "Mixture": "mixtures.mixture",
        "Oil": "mixtures.oils.oil",
        "Refrigerant": "mixtures.fluids.refrigerant",
        "fit": "mixtures.fitting",
    },
)
