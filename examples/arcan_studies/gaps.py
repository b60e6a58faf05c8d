"""Maamar and Sartor's three studies: how far each coarse-mesh method is from the contour integral."""

from pathlib import Path

import fe_bridge
from fe_bridge.case.edit import with_values

CASE = fe_bridge.load_case(Path(__file__).with_name("arcan.toml"))
SILICON_CARBIDE = {"materials.upper.E": "441 GPa", "materials.upper.nu": 0.16}
SOFT_ADHESIVE = {"materials.adhesive.E": "1.9 GPa", "materials.adhesive.nu": 0.46}
VARIANTS = {
    "Load angle": {f"{angle}°": {"load.angle": angle} for angle in (0, 22.5, 45, 67.5, 90)},
    "Layer thickness, in shear": {f"{layer} mm": {"joint.bondline": layer} for layer in (0.2, 0.3, 0.4, 0.5)},
    "Materials, in shear": {"steel, epoxy": {}, "SiC, soft adhesive": SILICON_CARBIDE | SOFT_ADHESIVE},
}


def gap(corner, method):
    """In percent of the corner's own K."""
    return 100 * (corner.K[method] / corner.K["contour"] - 1)


def main():
    for title, variants in VARIANTS.items():
        print(f"\n{title}\n{'':20}Corner  K by contour  reference_point  reference_point_extended")
        for name, changes in variants.items():
            for corner in fe_bridge.run(with_values(CASE, changes), solver="builtin").corners:
                published, extended = gap(corner, "reference_point"), gap(corner, "reference_point_extended")
                print(f"{name:20}{corner.name:6}{corner.K['contour']:14.4f}{published:+15.2f} %{extended:+24.2f} %")
    print("\nK is in MPa·mm^(1-λ). A gap is large where K is near zero, which is not where the joint fails.")


if __name__ == "__main__":
    main()
