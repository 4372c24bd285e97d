"""A scenario as a co-simulation FMU."""

from typing import TYPE_CHECKING

from refoil._lazy import lazy_exports

if TYPE_CHECKING:  # the worker greets its host before anything slow is imported
    from refoil.simulations.fmu.export import export_fmu

__all__ = ["export_fmu"]
__getattr__ = lazy_exports(__name__, {"export_fmu": "export"})
