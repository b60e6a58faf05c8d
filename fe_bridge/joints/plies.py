"""Cutting a joint's laminates into their plies."""

from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from fe_bridge.joints.joint import Joint, Region
from postproc.errors import InputError
from postproc.model.arrays import Point


def with_plies(joint: Joint) -> Joint:
    """The joint with a region for each ply. Neighbours of one angle share a region, but for the surface ply."""
    if not any(region.material and region.material.layup for region in joint.regions):
        return joint
    return replace(joint, regions=tuple(ply for region in joint.regions for ply in _plies(region)))


def _plies(region: Region) -> list[Region]:
    if region.material is None or not region.material.layup:
        return [region]
    if region.stack is None:
        raise InputError(
            f"joint: a laminate is not supported for its part {region.name}; give one orthotropic material"
        )
    plies = region.material.plies
    levels = np.linspace(*region.stack, len(plies) + 1)
    regions = []
    for ply, group in groupby(range(len(plies)), plies.__getitem__):
        numbers = list(group)
        low, high = sorted(levels[[numbers[0], numbers[-1] + 1]].tolist())
        polygon = _above(_above(region.polygon, low, 1), high, -1)
        if polygon and np.ptp(polygon, axis=0)[1] > 1e-9 * (high - low):
            regions.append(replace(region, name=f"{region.name}_ply_{numbers[0] + 1}", material=ply, polygon=polygon))
    return regions


def _above(polygon: tuple[Point, ...], level: float, sense: int) -> tuple[Point, ...]:
    """The part of a polygon above a level, or below it for a `sense` of -1."""
    kept: list[Point] = []
    for (x, y), (next_x, next_y) in pairwise((*polygon, *polygon[:1])):
        # A face that lies on the level but for round-off stays where it is.
        here, there = (0 if abs(each - level) < 1e-9 else sense * (each - level) for each in (y, next_y))
        if here >= 0:
            kept.append((x, y))
        if here * there < 0:
            kept.append((x + (next_x - x) * here / (here - there), level))
    return tuple(kept)
