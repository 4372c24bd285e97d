from pythonfmu import Fmi2Slave
from refoil.simulations.fmu.slave import Slave2


class Model(Slave2, Fmi2Slave):
    def __init__(self, **kwargs):
        Fmi2Slave.__init__(self, **kwargs)
        self.load("refoil_off_cycle_4246bb376be8")
