"""Zero-based columns of MATPOWER's version 2 tables, under MATPOWER's names."""

from enum import IntEnum

TABLES = ("bus", "gen", "branch", "gencost", "dcline", "dclinecost")


class Bus(IntEnum):
    """Columns of `Case.bus`. Those from `LAM_P` on hold results."""

    BUS_I = 0
    BUS_TYPE = 1
    PD = 2
    QD = 3
    GS = 4
    BS = 5
    BUS_AREA = 6
    VM = 7
    VA = 8
    BASE_KV = 9
    ZONE = 10
    VMAX = 11
    VMIN = 12
    LAM_P = 13
    LAM_Q = 14
    MU_VMAX = 15
    MU_VMIN = 16


class Gen(IntEnum):
    """Columns of `Case.gen`. Those from `MU_PMAX` on hold results."""

    GEN_BUS = 0
    PG = 1
    QG = 2
    QMAX = 3
    QMIN = 4
    VG = 5
    MBASE = 6
    GEN_STATUS = 7
    PMAX = 8
    PMIN = 9
    PC1 = 10
    PC2 = 11
    QC1MIN = 12
    QC1MAX = 13
    QC2MIN = 14
    QC2MAX = 15
    RAMP_AGC = 16
    RAMP_10 = 17
    RAMP_30 = 18
    RAMP_Q = 19
    APF = 20
    MU_PMAX = 21
    MU_PMIN = 22
    MU_QMAX = 23
    MU_QMIN = 24


class Branch(IntEnum):
    """Columns of `Case.branch`. Those from `PF` on hold results."""

    F_BUS = 0
    T_BUS = 1
    BR_R = 2
    BR_X = 3
    BR_B = 4
    RATE_A = 5
    RATE_B = 6
    RATE_C = 7
    TAP = 8
    SHIFT = 9
    BR_STATUS = 10
    ANGMIN = 11
    ANGMAX = 12
    PF = 13
    QF = 14
    PT = 15
    QT = 16
    MU_SF = 17
    MU_ST = 18
    MU_ANGMIN = 19
    MU_ANGMAX = 20


class Cost(IntEnum):
    """Columns of `Case.gencost` and `Case.dclinecost`. The data start at `COST`."""

    MODEL = 0
    STARTUP = 1
    SHUTDOWN = 2
    NCOST = 3
    COST = 4


class DcLine(IntEnum):
    """Columns of `Case.dcline`. Those from `MU_PMIN` on hold results."""

    F_BUS = 0
    T_BUS = 1
    BR_STATUS = 2
    PF = 3
    PT = 4
    QF = 5
    QT = 6
    VF = 7
    VT = 8
    PMIN = 9
    PMAX = 10
    QMINF = 11
    QMAXF = 12
    QMINT = 13
    QMAXT = 14
    LOSS0 = 15
    LOSS1 = 16
    MU_PMIN = 17
    MU_PMAX = 18
    MU_QMINF = 19
    MU_QMAXF = 20
    MU_QMINT = 21
    MU_QMAXT = 22


class BusType(IntEnum):
    """Values of `Bus.BUS_TYPE`."""

    PQ = 1
    PV = 2
    REF = 3
    NONE = 4


class CostModel(IntEnum):
    """Values of `Cost.MODEL`."""

    PW_LINEAR = 1
    POLYNOMIAL = 2
