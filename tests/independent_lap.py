"""K of a gripped single lap in plane strain, by scikit-fem and Stroh's formalism. It shares no code with fe-bridge.

Corner A is the origin, with the lower adherend in y < 0 and the layer in x > 0. A stiffness is 3 × 3: xx, yy, xy.
"""

from itertools import pairwise

import numpy as np
import skfem
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.sparse.linalg import splu


def ply(E1, E2, G12, nu12, nu23, *, across=False):
    """Transversely isotropic, with its fibres along x or `across` the width."""
    a, b = -nu12 / E1, -nu23 / E2
    normal = np.linalg.inv([[1 / E1, a, a], [a, 1 / E2, b], [a, b, 1 / E2]])
    x, shear = (1, E2 / (2 + 2 * nu23)) if across else (0, G12)
    return np.array([[normal[x, x], normal[x, 2], 0], [normal[x, 2], normal[2, 2], 0], [0, 0, shear]])


def isotropic(E, nu):
    return ply(E, E, E / (2 + 2 * nu), nu, nu)


def _sector(stiffness, exponent, end):
    """Stroh's N, with ∂w/∂y = N ∂w/∂x for w = (u, φ), and what carries w = r^λ f(θ) from θ = 0 towards `end`."""
    q, r, t = (stiffness[np.ix_(*rows)] for rows in (([0, 2], [0, 2]), ([0, 2], [2, 1]), ([2, 1], [2, 1])))
    t, one = np.linalg.inv(t), np.eye(4)
    n = np.block([[-t @ r.T, t], [r @ t @ r.T - q, -r @ t]])

    def slope(theta, f):
        c, s = np.cos(theta), np.sin(theta)
        return exponent * np.linalg.solve(c * one + s * n, (c * n - s * one) @ f.reshape(4, 4)).ravel()

    carry = solve_ivp(slope, (0, end), one.ravel(), "DOP853", dense_output=True, rtol=1e-9, atol=1e-11).sol
    return n, carry, carry(end).reshape(4, 4)[2:]  # the last is φ on the free face, which must vanish


def _mode(sectors, exponent, x, y):
    """u and σ of the mode whose peel stress on the interface is r^(λ-1)."""
    both = sectors(exponent)
    start = np.linalg.svd(np.vstack([face for *_, face in both]))[2][-1]
    u, stress = np.zeros((2, len(x))), np.zeros((2, 2, len(x)))
    for (n, carry, _), inside in zip(both, (y < 0, y > 0), strict=True):
        a, b = x[inside, None, None], y[inside, None, None]
        w = carry(np.arctan2(b, a).ravel()).T.reshape(-1, 4, 4) @ start[:, None] * np.hypot(a, b) ** exponent / start[3]
        along = np.linalg.solve(a * np.eye(4) + b * n, w)
        u[:, inside] = w[:, :2, 0].T / exponent
        stress[:, 0, inside], stress[:, 1, inside] = -(n @ along)[:, 2:, 0].T, along[:, 2:, 0].T
    return u, stress


def _graded(marks, sizes, growth):
    """Grid lines through the `marks`, whose spacing grows geometrically from the size at each."""
    lines = [marks]
    for (start, end), (first, last) in zip(pairwise(marks), pairwise(sizes), strict=True):
        half = (end - start) / 2
        for mark, sense, size in ((start, 1, min(first, half)), (end, -1, min(last, half))):
            lines.append(
                mark + sense * np.geomspace(size, half, 1 + int(np.ceil(np.log(half / size) / np.log(growth))))
            )
    return np.unique(np.concatenate(lines).round(9))


def _strain(gradient):
    return np.array([gradient[0, 0], gradient[1, 1], gradient[0, 1] + gradient[1, 0]])


def lap_intensity(lower, layer, upper, *, thickness, overlap, bondline, length, grip, growth=2):
    """K at A under 1 N/mm. `lower` lists the stiffnesses of its plies, from the bonded face."""
    arm, top, fine = (length - overlap) / 2, bondline + thickness, thickness / 16
    along = [-arm, grip - arm, 0, overlap, overlap + arm - grip, overlap + arm]
    levels = [*np.linspace(-thickness, 0, len(lower) + 1), bondline, top]
    mesh = skfem.MeshQuad.init_tensor(
        _graded(along, [grip, fine, bondline / 2000, bondline / 20, fine, grip], growth),
        _graded(levels, [*[2 * fine] * len(lower), bondline / 2000, bondline / 20, 2 * fine], growth),
    )
    mesh = mesh.remove_elements(lambda p: ((p[1] < bondline) & (p[0] > overlap)) | ((p[1] > 0) & (p[0] < 0)))
    materials = np.array([*lower[::-1], layer, upper]) / layer[2, 2]  # K does not depend on the unit of stiffness
    stiffness = materials[np.searchsorted(levels, mesh.p[1, mesh.t].mean(axis=0)) - 1]
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementQuad2()), intorder=5)
    form = skfem.BilinearForm(lambda u, v, _: np.einsum("eij,iep,jep->ep", stiffness, _strain(u.grad), _strain(v.grad)))
    matrix, (x, y), is_x = form.assemble(basis), basis.doflocs, np.arange(basis.N) % 2 == 0
    jaws = (x < along[1] + 1e-9) & np.isclose(abs(y + thickness / 2), thickness / 2)
    jaws |= (x > along[4] - 1e-9) & np.isclose(abs(y - top + thickness / 2), thickness / 2)
    pulled = is_x & np.isclose(x, along[5])
    free, u = ~(pulled | np.where(is_x, np.isclose(x, -arm), jaws)), pulled.astype(float)
    u[free] = splu(matrix[free][:, free].tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(-(matrix @ u)[free])
    u = (u - np.tile(u[(x == 0) & (y == 0)], basis.N // 2)) / (matrix @ u)[pulled].sum()

    def sectors(exponent):
        return _sector(materials[-3], exponent, -np.pi), _sector(materials[-2], exponent, np.pi / 2)

    exponent = brentq(lambda each: np.linalg.det(np.vstack([face for *_, face in sectors(each)])), 0.5, 0.9)
    # Betti's reciprocal work with the mode of exponent -λ, over the ring of elements in which q falls from 1 to 0.
    q = 1.0 * (np.abs(mesh.p).max(axis=0) < bondline / 10)
    ring = skfem.Basis(mesh, basis.elem, intorder=11, elements=np.flatnonzero(np.ptp(q[mesh.t], axis=0)))
    slope = (ring.with_element(skfem.ElementQuad1()).interpolate(q).grad * ring.dx).reshape(2, -1)
    points, field = np.reshape(ring.global_coordinates(), (2, -1)), ring.interpolate(u)
    dual_u, dual_stress = _mode(sectors, -exponent, *points)
    stress = np.einsum("eij,jep->iep", stiffness[ring.tind], _strain(field.grad))[[0, 2, 2, 1]]

    def work(u, stress):
        return np.einsum("ijp,ip,jp", stress, dual_u, slope) - np.einsum("ijp,ip,jp", dual_stress, u, slope)

    return work(np.reshape(field, (2, -1)), stress.reshape(2, 2, -1)) / work(*_mode(sectors, exponent, *points))
