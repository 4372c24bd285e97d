"""Phase-equilibrium models. Each is one expression; the solvers know none of them."""

from refoil.mixtures.models.base import Model
from refoil.mixtures.models.equilibrium.flory_huggins import FLORY_HUGGINS
from refoil.mixtures.models.equilibrium.nrtl import NRTL
from refoil.mixtures.models.equilibrium.pc_saft import PC_SAFT
from refoil.mixtures.models.equilibrium.peng_robinson import PENG_ROBINSON, PENG_ROBINSON_UNIQUAC
from refoil.mixtures.models.equilibrium.redlich_kwong import REDLICH_KWONG
from refoil.mixtures.models.equilibrium.wohl import WOHL
from refoil.mixtures.models.supplier.model import SUPPLIER

MODELS: dict[str, Model] = {
    model.name: model
    for model in (PC_SAFT, REDLICH_KWONG, PENG_ROBINSON, PENG_ROBINSON_UNIQUAC, WOHL, NRTL, FLORY_HUGGINS, SUPPLIER)
}
