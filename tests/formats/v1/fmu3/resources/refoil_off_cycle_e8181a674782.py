from pythonfmu3 import Fmi3Slave
from refoil.simulations.fmu.slave import Slave3


class Model(Slave3, Fmi3Slave):
    def __init__(self, **kwargs):
        Fmi3Slave.__init__(self, **kwargs)
        self.load("refoil_off_cycle_e8181a674782")
