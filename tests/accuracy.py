"""The gaps on seeded random joints that the tests bound and the manual quotes: `python -m tests.accuracy`."""

import numpy as np

from fe_bridge import Case, run
from tests.joints import intensities, random_joint

FAMILIES = ("single_lap", "double_lap", "arcan", "butt")
COARSE_SEEDS = range(1000, 1100)
MESH_SEEDS = range(2000, 2040)
FINE = 2.5  # six times the elements


def coarse_gaps(seed, methods):
    """Each coarse method's worst corner against the contour integral, over the joint's largest |K|."""
    tables, _ = random_joint(seed, FAMILIES[seed % len(FAMILIES)])
    result = run(Case(**tables, analysis={"methods": ["contour", *methods]}), solver="builtin")
    exact = intensities(result)
    gaps = [(intensities(result, method) - exact) / np.abs(exact).max() for method in methods]
    return [float(each[np.abs(each).argmax()]) for each in gaps]


def mesh_gaps(seed):
    """Default settings against a much finer mesh: K at the worst corner over the largest |K|, and the failure load."""
    tables, coupled = random_joint(seed, "single_lap")
    default, fine = (
        run(
            Case(**tables, analysis={"methods": ["contour"], "refinement": refinement}, criteria={"coupled": coupled}),
            solver="builtin",
        )
        for refinement in (1, FINE)
    )
    intensity = np.abs(intensities(default) - intensities(fine)).max() / np.abs(intensities(fine)).max()
    return float(intensity), default.criteria["coupled"].failure_load / fine.criteria["coupled"].failure_load - 1


def main():
    methods = ("reference_point", "reference_point_extended")
    gaps = np.array([coarse_gaps(seed, methods) for seed in COARSE_SEEDS])
    for index, family in enumerate(FAMILIES):
        for method, own in zip(methods, gaps[index :: len(FAMILIES)].T, strict=True):
            own = own[~np.isnan(own)]  # the pattern does not fit an adherend thinner than half the layer
            spread = f"{own.min():+.2%} to {own.max():+.2%}, median size {np.median(abs(own)):.2%}"
            print(f"{family}, {method}, {len(own)} joints: {spread}", flush=True)
    intensity, load = np.array([mesh_gaps(seed) for seed in MESH_SEEDS]).T
    print(f"default mesh: K within {intensity.max():.2%}; failure load {load.min():+.2%} to {load.max():+.2%}")


if __name__ == "__main__":
    main()
