"""The peer of `nearscope farfield --method rwg`, as a SciPy user would write it.

Electric and magnetic RWG currents on a box, fitted to a scan of Hx and Hy by Tikhonov's method. It has nearscope's
margin and cell size, but does less: three points a triangle, no singular corrections, and no beam figures.
"""

import argparse

import numpy as np
import scipy.linalg as la
import scipy.sparse as sparse

ETA = 376.730313412
RULE = np.full((3, 3), 1 / 6) + np.eye(3) / 2
# Larger blocks make malloc return their temporaries to the system each time, which nearly doubles the run.
PROBES_AT_ONCE = 16


def box_mesh(low, high, edge):
    """Vertices (v, 3) and triangles (t, 3) on the six faces."""
    counts = np.ceil((high - low) / edge).astype(int)
    corners = []
    for axis in range(3):
        u, v = np.eye(3, dtype=int)[[axis - 2, axis - 1]]
        cells = np.indices(np.where(np.arange(3) == axis, 1, counts)).reshape(3, -1).T
        for level in (0, counts[axis]):
            origin = cells + level * np.eye(3, dtype=int)[axis]
            corners += [np.stack([origin, origin + side, origin + u + v], axis=1) for side in (u, v)]
    nodes, triangles = np.unique(np.concatenate(corners).reshape(-1, 3), axis=0, return_inverse=True)
    return low + nodes * (high - low) / counts, triangles.reshape(-1, 3)


def rwg_dipoles(vertices, triangles):
    """Quadrature points (q, 3), and for each axis the sparse (edges, q) moments of the RWG functions at them."""
    corners = vertices[triangles]
    points = RULE @ corners
    opposite = np.sort(triangles[:, [[1, 2], [2, 0], [0, 1]]], axis=2).reshape(-1, 2)
    edges, first, edge_of = np.unique(opposite, axis=0, return_index=True, return_inverse=True)
    edge_of = edge_of.reshape(-1)
    lengths = np.linalg.norm(vertices[edges[:, 0]] - vertices[edges[:, 1]], axis=1)
    signed = np.where(first[edge_of] == np.arange(edge_of.size), 1, -1) * lengths[edge_of] / 6
    moments = signed.reshape(-1, 3, 1, 1) * (points[:, None] - corners[:, :, None])
    rows = np.repeat(edge_of, 3)
    columns = np.repeat(np.arange(points.size // 3).reshape(-1, 1, 3), 3, axis=1).ravel()
    return points.reshape(-1, 3), [sparse.csr_matrix((moments[..., i].ravel(), (rows, columns))) for i in range(3)]


def rows_of(k, probes, points, moments):
    """(2, probes, 2·edges): Hx and Hy from J and from M/η."""
    offset = probes.T[:, None, :] - points.T[:, :, None]
    distance = np.sqrt(np.einsum("iqp,iqp->qp", offset, offset))
    u, t = offset / distance, 1 / (k * distance)
    green = np.exp(-1j * k * distance) * (k / (4 * np.pi) / distance)
    near = green * (t - 1j * t * t)
    along, radial, curl = -1j * green - near, 1j * green + 3 * near, green * (t + 1j)
    turned = [curl * part for part in u]
    blocks = []
    for i in range(2):
        electric = moments[i - 2] @ turned[i - 1] - moments[i - 1] @ turned[i - 2]
        outward = radial * u[i]
        magnetic = moments[i] @ along + sum(moments[j] @ (outward * u[j]) for j in range(3))
        blocks.append(np.vstack([electric, magnetic]).T)
    return np.stack(blocks)


def tikhonov(a, b):
    """Through the eigenvectors of AᴴA, which is several times faster than an SVD, with the weight of least GCV."""
    conjugate = la.blas.zherk(1.0, a.T)
    powers, vectors = la.eigh(conjugate, lower=False, driver="evd", overwrite_a=True, check_finite=False)
    kept = powers > 1e-13 * powers[-1]
    powers, vectors = powers[kept], vectors[:, kept].conj()
    projected = ((b.conj() @ a) @ vectors).conj()
    shares = np.abs(projected) ** 2 / powers
    weights = powers[-1] * np.logspace(-13, 0, 131)
    filters = powers / (powers + weights[:, None])
    misfit = max(np.vdot(b, b).real - shares.sum(), 0) + (1 - filters) ** 2 @ shares
    weight = weights[np.argmin(misfit / (b.size - filters.sum(axis=1)) ** 2)]
    return vectors @ (projected / (powers + weight))


def far_field(k, points, currents, theta, phi):
    """r·Eθ and r·Eφ from the (q, 6) moments of J and M/η."""
    outward = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=1)
    across = np.stack([-np.sin(phi), np.cos(phi), 0 * phi], axis=1)
    sums = np.exp(1j * k * (outward @ points.T)) @ currents
    field = (-1j * k * ETA / (4 * np.pi)) * (sums[:, :3] - np.cross(outward, sums[:, 3:]))
    return (field * np.cross(across, outward)).sum(axis=1), (field * across).sum(axis=1)


def main():
    parser = argparse.ArgumentParser()
    for name in ("scan", "--box", "--step", "--edge", "--out"):
        parser.add_argument(name)
    options = parser.parse_args()
    table = np.loadtxt(options.scan, delimiter=",", skiprows=1)
    frequency, probes = table[0, 0], table[:, 1:4] / 1000
    wavelength = 299792458 / frequency
    k = 2 * np.pi / wavelength
    low, high = np.array(options.box.split(","), dtype=float).reshape(2, 3) / 1000
    margin = min(wavelength / 10, (probes[:, 2].min() - high[2]) / 3)
    edge = min(wavelength / 4, 1.3 * (probes[:, 2].min() - high[2] - margin))
    if options.edge:
        edge = float(options.edge) / 1000
    points, moments = rwg_dipoles(*box_mesh(low - margin, high + margin, edge))

    pieces = np.array_split(probes, len(probes) // PROBES_AT_ONCE)
    a = np.concatenate([rows_of(k, piece, points, moments) for piece in pieces], axis=1).reshape(2 * len(probes), -1)
    x = tikhonov(np.ascontiguousarray(a), (table[:, 4::2] + 1j * table[:, 5::2]).T.ravel())

    currents = np.stack([part.T @ half for half in x.reshape(2, -1) for part in moments], axis=1)
    step = float(options.step)
    theta, phi = np.mgrid[0 : 180 + step / 2 : step, 0:360:step].reshape(2, -1)
    e_theta, e_phi = far_field(k, points, currents, np.radians(theta), np.radians(phi))
    columns = [np.full_like(theta, frequency), theta, phi, e_theta.real, e_theta.imag, e_phi.real, e_phi.imag]
    header = "frequency_hz,theta_deg,phi_deg,etheta_re,etheta_im,ephi_re,ephi_im"
    np.savetxt(options.out, np.stack(columns, axis=1), fmt="%.10g", delimiter=",", header=header, comments="")


main()
