"""A wedge that is typed sector by sector, and what can be said of it without a model."""

import re
from typing import Any

import numpy as np
from pydantic import ValidationError

from fe_bridge.keys.material import MaterialTable
from fe_bridge.keys.table import describe
from fe_bridge.keys.units import convert
from postproc.corners.find import lone_corner
from postproc.corners.wedge import Sector, Wedge
from postproc.errors import InputError
from postproc.model.material import State, dundurs

MAX_SECTORS = 24  # the eigenvalue problem grows with their cube
_SAMPLES = 13  # in each sector


def parse_wedge(sectors: list[str], state: State, closed: bool) -> Wedge:
    if len(sectors) > MAX_SECTORS:
        raise InputError(f"a wedge may have {MAX_SECTORS} sectors at most, not {len(sectors)}")
    wedge = Wedge(tuple(map(_parse_sector, sectors)), state, closed)
    total = float(np.degrees(wedge.boundaries[-1]))
    if total > 360 + 1e-6 or (closed and total < 360 - 1e-6):
        raise InputError(f"the sectors add up to {total:g}°; make that {'exactly' if closed else 'at most'} 360°")
    return wedge


def describe_wedge(wedge: Wedge) -> dict[str, Any]:
    """The exponents, and each mode at r = 1 with σθθ = 1 on the interface. Numbers are [real, imaginary]."""
    corner = lone_corner(wedge)
    bounds = wedge.boundaries
    # σrr jumps at an interface, so each sector is sampled from just within it.
    theta = np.linspace(bounds[:-1] + 1e-9, bounds[1:] - 1e-9, _SAMPLES).T.ravel()
    modes = []
    for mode in (each for each in corner.modes if each.exponent.imag >= 0):
        displacement, stress = mode.polar(theta)
        fields = (mode.exponent, *corner.traction(mode), *displacement.T, *stress.T)
        names = (
            "exponent",
            "peel",
            "shear",
            "u_r",
            "u_theta",
            "sigma_rr",
            "sigma_theta_theta",
            "sigma_r_theta",
        )
        pairs = {
            name: np.stack([np.real(field), np.imag(field)], axis=-1).tolist()
            for name, field in zip(names, fields, strict=True)
        }
        modes.append(pairs | {"theta": np.round(np.degrees(theta), 6).tolist()})
    found: dict[str, Any] = {"exponents": corner.exponents, "modes": modes}
    if len(wedge.sectors) == 2 and not any(each.material.orthotropy for each in wedge.sectors):
        found["alpha"], found["beta"] = dundurs(wedge.sectors[0].material, wedge.sectors[1].material, wedge.state)
    return found


def _parse_sector(text: str) -> Sector:
    try:
        parts = re.fullmatch(r"([^:,]+):([^:@]+)(?:@([^:,@]+))?", text)
        if not parts or (constants := _constants(parts[2].split(","))) is None:
            raise ValueError(
                "write it as ANGLE:E,NU with decimal points, such as 90:4200,0.45; or if it is orthotropic as "
                "ANGLE:E1,E2,G12,NU12,NU23@HEADING, the heading being that of axis 1 from the first face"
            )
        heading = convert(parts[3] or 0, "deg")
        angle = convert(parts[1], "deg")
        material = MaterialTable.model_validate(constants)
        if angle < 0.01:
            raise ValueError("the angle must be 0.01° or more")
    except ValidationError as error:
        raise InputError(f"sector {text!r}: {describe(error)}") from None
    except ValueError as problem:
        raise InputError(f"sector {text!r}: {problem}") from None
    return Sector(float(np.radians(angle)), material.elastic("").rotated(heading))


def _constants(values: list[str]) -> dict[str, str] | None:
    """Read a sector's elastic constants, given by name (E1=141300) or in their usual order."""
    if all("=" in each for each in values):
        return {name: value for name, _, value in (each.partition("=") for each in values)}
    names = {2: ("E", "nu"), 5: ("E1", "E2", "G12", "nu12", "nu23")}.get(len(values))
    return dict(zip(names, values, strict=True)) if names else None
