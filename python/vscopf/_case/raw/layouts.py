"""The order of the sections and of their fields in each revision, under PSS/E's names."""

from functools import cache

REVISIONS = range(29, 36)

# What an omitted field stands for. A field that is not here must be given, unless its default
# depends on other data and is passed where it is read.
DEFAULTS: dict[str, float] = {
    **dict.fromkeys(("IC", "XFRRAT", "NXFRAT", "BASKV", "VA", "GL", "BL", "BINIT"), 0),
    **dict.fromkeys(("PL", "QL", "IP", "IQ", "YP", "YQ", "DGENP", "DGENQ", "DGENF"), 0),
    **dict.fromkeys(("PG", "QG", "IREG", "RT", "XT", "WMOD", "PDES", "PTRAN", "MDC", "RCOMP"), 0),
    **dict.fromkeys(("B", "RATE1", "RATE2", "RATE3", "GI", "BI", "GJ", "BJ", "K"), 0),
    **dict.fromkeys(("R", "R1-2", "R2-3", "R3-1", "MAG1", "MAG2", "ANSTAR"), 0),
    **dict.fromkeys(("WINDV", "NOMV", "ANG", "COD", "TAB"), 0),
    **dict.fromkeys(("IDE", "AREA", "ZONE", "VM", "STAT", "VS", "GTAP", "WPF"), 1),
    **dict.fromkeys(("CW", "CZ", "CM", "VMSTAR", "MODE"), 1),
    **{"SBASE": 100, "NVHI": 1.1, "NVLO": 0.9, "QT": 9999, "QB": -9999, "PT": 9999, "PB": -9999},
}

_RATINGS = " ".join(f"RATE{k}" for k in range(1, 13))
_OWNERS = "O1 F1 O2 F2 O3 F3 O4 F4"
_MACHINE = "MBASE ZR ZX RT XT GTAP STAT RMPCT PT PB"

# Each list of fields holds from its revision on, and stops at the last field that is read.
_FIELDS = {
    "case": {29: "IC SBASE REV XFRRAT NXFRAT"},
    "bus": {
        29: "I NAME BASKV IDE GL BL AREA ZONE VM VA",
        31: "I NAME BASKV IDE AREA ZONE OWNER VM VA NVHI NVLO",
    },
    "load": {
        29: "I ID STAT AREA ZONE PL QL IP IQ YP YQ",
        34: "I ID STAT AREA ZONE PL QL IP IQ YP YQ OWNER SCALE INTRPT DGENP DGENQ DGENF",
    },
    "fixed shunt": {29: "I ID STAT GL BL"},
    "generator": {
        29: f"I ID PG QG QT QB VS IREG {_MACHINE} {_OWNERS} WMOD WPF",
        35: f"I ID PG QG QT QB VS IREG NREG {_MACHINE} BASLOD {_OWNERS} WMOD WPF",
    },
    "branch": {
        29: "I J CKT R X B RATE1 RATE2 RATE3 GI BI GJ BJ STAT",
        34: f"I J CKT R X B NAME {_RATINGS} GI BI GJ BJ STAT",
    },
    "system switching device": {29: f"I J CKT X {_RATINGS} STAT"},
    "transformer": {29: "I J K CKT CW CZ CM MAG1 MAG2 NMETR NAME STAT"},
    "transformer impedance": {
        29: "R1-2 X1-2 SBASE1-2 R2-3 X2-3 SBASE2-3 R3-1 X3-1 SBASE3-1 VMSTAR ANSTAR"
    },
    "winding": {
        29: "WINDV NOMV ANG RATE1 RATE2 RATE3 COD CONT RMA RMI VMA VMI NTP TAB",
        34: f"WINDV NOMV ANG {_RATINGS} COD CONT RMA RMI VMA VMI NTP TAB",
        35: f"WINDV NOMV ANG {_RATINGS} COD CONT NODE RMA RMI VMA VMI NTP TAB",
    },
    "area": {29: "I ISW PDES"},
    "two-terminal DC": {29: "NAME MDC RDC SETVL VSCHD VCMOD RCOMP"},
    "converter": {29: "IBUS"},
    "VSC DC line": {29: "NAME MDC"},
    "multi-terminal DC": {29: "NAME NCONV NDCBS NDCLN MDC"},
    "inter-area transfer": {29: "ARFROM ARTO TRID PTRAN"},
    "FACTS device": {29: "NAME I J MODE"},
    "switched shunt": {
        29: "I MODSW VSWHI VSWLO SWREM RMIDNT BINIT",
        30: "I MODSW VSWHI VSWLO SWREM RMPCT RMIDNT BINIT",
        32: "I MODSW ADJM STAT VSWHI VSWLO SWREM RMPCT RMIDNT BINIT",
        35: "I ID MODSW ADJM STAT VSWHI VSWLO SWREG NREG RMPCT RMIDNT BINIT",
    },
    "induction machine": {29: "I ID STAT"},
    "substation node": {29: "NI NAME I STAT"},
    "substation switch": {29: "NI NJ CKT NAME TYPE STAT"},
    "substation terminal": {29: "I NI TYPE ID"},
}


@cache
def field_positions(kind: str, revision: int) -> dict[str, int]:
    since = max(first for first in _FIELDS[kind] if first <= revision)
    return {name: position for position, name in enumerate(_FIELDS[kind][since].split())}


def section_order(revision: int) -> list[str]:
    """All but the system-wide data before them and the substations after, which are optional."""
    present = [
        ("bus", True),
        ("load", True),
        ("fixed shunt", revision >= 31),
        ("generator", True),
        ("branch", True),
        ("system switching device", revision >= 34),
        ("transformer", True),
        ("area", True),
        ("two-terminal DC", True),
        ("VSC DC line", True),
        ("switched shunt", revision <= 30),
        ("impedance correction", True),
        ("multi-terminal DC", True),
        ("multi-section line", True),
        ("zone", True),
        ("inter-area transfer", True),
        ("owner", True),
        ("FACTS device", True),
        ("switched shunt", revision >= 31),
        ("GNE device", revision >= 32),
        ("induction machine", revision >= 33),
    ]
    return [section for section, in_revision in present if in_revision]
