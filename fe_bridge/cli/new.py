"""`fe-bridge new`."""

from typing import Annotated

import typer

from postproc.errors import InputError


def new(
    family: Annotated[
        str,
        typer.Argument(
            metavar="FAMILY",
            help="single_lap, double_lap, single_strap, stepped_lap, tubular_lap, overlap, "
            "stiffener, butt, scarf, arcan, dcb, v_notch or custom.",
        ),
    ],
) -> None:
    """Print a commented case that runs."""
    from fe_bridge.joints import FAMILIES
    from fe_bridge.keys.table import choose
    from input_templates import render

    try:
        name = choose(family, FAMILIES, "joint family")
    except ValueError as problem:
        raise InputError(str(problem)) from None
    print(render(f"cases/{name}.toml.j2"), end="")
