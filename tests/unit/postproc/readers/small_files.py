"""One small file of each kind that Abaqus and CalculiX write."""

import numpy as np

from tests.unit.postproc.readers.strip_model import fil_increment, fil_text

ASSEMBLY = """*Heading
*Part, name=P
*Node
1, 0., 0.
2, 2., 0.
3, 2., 1.
4, 0., 1.
*Element, type=CPE4
1, 1, 2, 3, 4
*Elset, elset=All, generate
1, 1
*Solid Section, elset=All, material=Steel
,
*End Part
*Assembly, name=Assembly
*Instance, name=A, part=P
*End Instance
*Instance, name=B, part=P
0., 3., 0.
*End Instance
*Surface, type=ELEMENT, name=Top
B.All, S3
*End Assembly
*Material, name=Steel
*Elastic
200000., 0.3
*Step, name=Pull, nlgeom=NO
*Static
*Boundary
A.1, PINNED
*Dsload
Top, P, -1.
*End Step
"""
PLACED = {name: [(0.0, y), (2.0, y), (2.0, y + 1), (0.0, y + 1)] for name, y in (("A", 0.0), ("B", 3.0))}

DAT = """
 displacements (vx,vy,vz) for set T and time  0.1000000E+01

        33  2.856991-116 -1.000000E-03  0.000000E+00
        34  1.000000E+00  2.000000E+00 -3.000000+120

 something new (a,b,c) at the end

        35  1.000000E+00  2.000000E+00  3.000000E+00
"""

PROBE = """Probe Values Report

  Part Instance     Node ID        Orig. Coords
                                  X       Y
-----------------------------------------------
      A                  3        2.      1.

  Part Instance     Node ID  Attached elements    U, U1    U, U2
----------------------------------------------------------------
      A                  3         1        175.610E-03      -0.
      A                  3         2        175.610E-03      -0.

   Element Label     Int      S.S11     S.S11
                      Pt     @Loc 1    @Loc 2
---------------------------------------------
               1       1         1.        2.
"""


def stretched(points):
    return np.asarray(points)[..., :2] * [-5e-4, 1e-3]


def _report_table(name):
    rows = "".join(
        f"{k:16} 9. {u * 1e3:.3f}E-03 {v * 1e3:.3f}E-03\n" for k, (u, v) in enumerate(stretched(PLACED[name]), 1)
    )
    return (
        f"Field Output reported at nodes for part: {name}\n\n  Node Label  U.Magnitude  U.U1  U.U2\n"
        f"   @Loc 1  @Loc 1  @Loc 1\n{'-' * 60}\n{rows}\n\n  Minimum  0.  0.  0.\n     At Node  1  1  1\n\n"
    )


RPT = "Source 1\n---------\n   Step: Pull\n   Frame: Increment 1: Step Time = 1.000\n\n"
RPT += _report_table("A") + _report_table("B")


def assembly_fil():
    """Numbered right through, with the second instance first."""
    points = dict(enumerate(PLACED["B"] + PLACED["A"], 1))
    records = [(1900, 1, "CPE4", 1, 2, 3, 4), (1900, 2, "CPE4", 5, 6, 7, 8)]
    records += [(1901, k, *point) for k, point in points.items()]
    records += [(1933, "       1", 1), (1934, 2), (1940, 1, "ASSEMBLY", "_A_STEEL"), (1902, 1, 2, 0), (2001,)]
    return fil_text(records + fil_increment({k: stretched(point) for k, point in points.items()}))
