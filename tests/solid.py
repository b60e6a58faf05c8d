"""A plane joint against the middle of the same mesh, extruded and solved by ccx in three dimensions.

`python -m tests.solid` prints the gaps that docs/real-joints.md quotes.
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np

from fe_bridge.solvers.calculix import find_ccx
from postproc.corners.contour import contour_intensities
from postproc.model.mesh import NO_NODE
from postproc.model.solution import Solution
from postproc.readers.results.frd import read_frd
from postproc.sandwich.cuts import mid_layer_stresses
from tests.joints import EXPANDING, PLY, gripped_lap, solved


def _bricks(mesh, layers):
    """Each element's material, type and nodes. Node n on level k is numbered k N + n + 1."""
    for nodes, material in zip(mesh.elements, mesh.material, strict=True):
        nodes = nodes[nodes != NO_NODE] + 1
        corners, middles = np.split(nodes, 2)
        for layer in range(layers):
            low, half, high = (len(mesh.nodes) * (2 * layer + step) for step in range(3))
            brick = [*corners + low, *corners + high, *middles + low, *middles + high, *corners + half]
            # Reduced integration, as in the plane model, would let long bricks hourglass across the width.
            yield material, "C3D15" if len(corners) == 3 else "C3D20" if layers > 1 else "C3D20R", brick


def _material(index, material):
    """ccx turns a ply's own constants by its angle, so nothing of the plane reduction is used."""
    lines, ply = [f"*MATERIAL, NAME=M{index}"], material.orthotropy
    if ply is None:
        return [*lines, "*ELASTIC", f"{material.E}, {material.nu}", "*EXPANSION", f"{material.expansion[0]}"]
    cosine, sine = np.cos(np.radians(material.ply_angle)), np.sin(np.radians(material.ply_angle))
    constants = material.E, ply.E2, ply.E3, material.nu, ply.nu13, ply.nu23, ply.G12, ply.G13
    lines += ["*ELASTIC, TYPE=ENGINEERING CONSTANTS", ", ".join(f"{each:.9g}" for each in constants), f"{ply.G23:.9g}"]
    return [f"*ORIENTATION, NAME=O{index}", f"{cosine:.9f}, 0, {sine:.9f}, {-sine:.9f}, 0, {cosine:.9f}", *lines]


def solid_motion(model, levels, *, periodic):
    """The displacements (levels, nodes, 3). Either both faces move alike, or the first is a plane of symmetry."""
    mesh, count = model.mesh, len(model.mesh.nodes)
    depths = np.interp(np.arange(2 * len(levels) - 1) / 2, np.arange(len(levels)), levels)
    bricks = list(_bricks(mesh, len(levels) - 1))
    used = np.unique(np.concatenate([nodes for *_, nodes in bricks]))
    deck = ["*NODE, NSET=ALL"]
    deck += [
        f"{n}, {x:.12g}, {y:.12g}, {depths[(n - 1) // count]}" for n in used for x, y in [mesh.nodes[(n - 1) % count]]
    ]
    for number, (material, kind, nodes) in enumerate(bricks, 1):
        numbers = [str(each) for each in (number, *nodes)]
        deck += [
            f"*ELEMENT, TYPE={kind}, ELSET=E{material}",
            ",\n".join(filter(None, map(", ".join, (numbers[:16], numbers[16:])))),
        ]
    for index, material in enumerate(mesh.materials):
        turned = f", ORIENTATION=O{index}" if material.orthotropy else ""
        deck += [*_material(index, material), f"*SOLID SECTION, ELSET=E{index}, MATERIAL=M{index}{turned}"]
    if periodic:
        deck += ["*EQUATION"]
        deck += [
            f"2\n{n}, {axis}, 1., {(n - 1) % count + 1}, {axis}, -1." for n in used[used > count] for axis in (1, 2, 3)
        ]
    deck += ["*INITIAL CONDITIONS, TYPE=TEMPERATURE", "ALL, 0.", "*STEP", "*STATIC", "*BOUNDARY"]
    held = np.argwhere(model.held[:, :2])
    deck += [f"{node + 1}, {axis + 1}, {axis + 1}" for node, axis in held]
    deck += [f"{node + 1}, 3, 3" for node in (np.unique(held[:, 0]) if periodic else range(count))]
    deck += ["*TEMPERATURE", f"ALL, {model.temperature_change}", "*CLOAD"]
    deck += [f"{n + 1}, {axis + 1}, {model.loads[n, axis] * levels[-1]:.12g}" for n, axis in np.argwhere(model.loads)]
    deck += ["*NODE OUTPUT, DOUBLE", "U", "*END STEP"]
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "job.inp").write_text("\n".join(deck) + "\n")
        subprocess.run([find_ccx(), "-i", "job"], cwd=folder, capture_output=True, check=True)
        block = read_frd(Path(folder) / "job.frd").blocks[0]
    motion = np.zeros((len(depths) * count, 3))
    motion[block.labels - 1] = block.values[:, :3]
    return motion.reshape(-1, count, 3)[::2]


def _lap(materials, load, refinement, **keys):
    joint = gripped_lap(2, 25, 0.2, 225, 50, adhesive="resin", **keys)
    return solved("lap", joint=joint, materials=EXPANDING | materials, load=load, analysis={"refinement": refinement})


def coupling_gaps(layup, refinement=0.5):
    """Plane over solid, less one: the greatest peel and the greatest resultant shear in the middle of the layer."""
    materials = {"cfrp": PLY, "skin": {"ply": "cfrp", "layup": layup}}
    joint = _lap(materials, {"force": 1}, refinement, lower="skin", upper="skin")
    mesh, x = joint.solution.mesh, np.linspace(0.01, 2, 200)
    motion = solid_motion(joint.models.refined, [0, 1], periodic=True)[0]
    plane, solid = (
        mid_layer_stresses(each, np.array([0, 0.1]), np.eye(2), x)
        for each in (joint.solution, Solution(mesh, motion[:, :2]))
    )
    faces = [np.flatnonzero(mesh.nodes[:, 1] == level) for level in (0, 0.2)]
    faces = [nodes[np.argsort(mesh.nodes[nodes, 0])] for nodes in faces]
    below, above = (np.interp(x, mesh.nodes[nodes, 0], motion[nodes, 2]) for nodes in faces)
    shear = np.hypot(solid[1], 3000 / 2.7 * (above - below) / 0.2)
    return plane[0].max() / solid[0].max() - 1, np.abs(plane[1]).max() / shear.max() - 1


def thermal_intensities(upper, width, refinement=0.5):
    """K at each corner of aluminium bonded to `upper` and cooled by 100 K: plane, and solid."""
    joint = _lap({"cfrp": PLY}, {"temperature_change": -100}, refinement, upper=upper)
    model, levels = joint.models.refined.thermal, width / 2 * np.array([0, 0.3, 0.65, 0.9, 1])
    motion, solid = solid_motion(model, levels, periodic=False), []
    for corner in joint.corners:
        strain = np.array([each.free_strain(-100) for each in model.mesh.materials])
        strain[:, 2] -= motion[1, corner.node, 2] / levels[1]
        solid.append(contour_intensities(Solution(model.mesh, motion[0, :, :2], free_strain=strain), corner).first)
    return np.array([joint.intensity(corner) for corner in joint.corners]), np.array(solid)


if __name__ == "__main__":
    for layup in ("[0/90]2s", "[0/±45/90]s", "[45/0/-45/90]s", "[±45]2s", "[±20]2s"):
        print(layup, "peel {:+.1%}, shear {:+.1%}".format(*coupling_gaps(layup)), flush=True)
    for upper in ("aluminium", "steel", "cfrp"):
        for width in (25, 100):
            print(upper, width, *(each.round(2) for each in thermal_intensities(upper, width)), flush=True)
