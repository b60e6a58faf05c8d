"""`fe-bridge corner`."""

from typing import Annotated, Literal

import typer

from fe_bridge.cli.options import AsJson
from fe_bridge.cli.terminal import print_json, print_table


def corner(
    sectors: Annotated[
        list[str],
        typer.Argument(
            metavar="ANGLE:E,NU...",
            help="Sectors in order, such as 180:68900,0.3 90:4200,0.45. An orthotropic one is "
            "ANGLE:E1,E2,G12,NU12,NU23@HEADING.",
        ),
    ],
    state: Literal["plane_strain", "plane_stress"] = "plane_strain",
    closed: Annotated[bool, typer.Option("--closed", help="The sectors fill 360° and are bonded all round.")] = False,
    as_json: AsJson = False,
) -> None:
    """Find the singular exponents and modes of a wedge."""
    from fe_bridge import wording
    from fe_bridge.jobs.lone_wedge import describe_wedge, parse_wedge

    found = describe_wedge(parse_wedge(sectors, state, closed))
    if as_json:
        print_json(found)
        return
    print(f"λ = {wording.exponents(found['exponents'], 6)}" if found["exponents"] else "The wedge is not singular.")
    rows = [
        [
            wording.exponents([mode["exponent"]], 6),
            f"{mode['exponent'][0] - 1:.6f}",
            *map(_complex, (mode["peel"], mode["shear"])),
        ]
        for mode in found["modes"]
    ]
    if rows:
        print_table(["λ", "δ = λ - 1", "σθθ on the interface", "τ on the interface"], rows)
    if "alpha" in found:
        print(f"\nDundurs' parameters (first sector as material 1): α = {found['alpha']:.5f}, β = {found['beta']:.5f}")


def _complex(value: list[float]) -> str:
    real, imaginary = (round(part, 5) + 0.0 for part in value)
    return f"{real:g}{imaginary:+g}i" if imaginary else f"{real:g}"
