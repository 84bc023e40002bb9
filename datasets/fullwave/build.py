#!/usr/bin/python3
"""Solve the designs of `designs.py` with openEMS and write them as design folders.

usage: build.py OUT_FOLDER FIELD_CACHE_FOLDER [DESIGN...]
needs: apt-get install openems python3-openems python3-h5py python3-matplotlib python3-scipy

Seeded by design and unit name. Solved fields are kept in the cache folder, so an interrupted run carries on.
"""
import gzip
import json
import sys
import zlib
from pathlib import Path

import numpy as np
from designs import DESIGNS
from scipy.interpolate import RectBivariateSpline
from solve import solve

# Face, height, step, margin (mm), noise floor (dB), gain ripple, position jitter (mm).
SCANS = {
    "back": ("bottom", 3, 1.5, 6, 60, 0.003, 0.01),
    "front": ("top", 3, 1.5, 6, 60, 0.003, 0.01),
    "array": ("bottom", 5, 2.5, 8, 50, 0.005, 0.02),
}
DEFECT_COUNTS = {"golden": 0, "u01": 2, "u02": 0, "u03": 3, "u04": 3, "u05": 4, "u07": 2, "u09": 4}
WITH_NEIGHBOURS = ("u04", "u07")
KINDS = {"unplated": 0.4, "half-barrel": 0.28, "ring-crack": 0.32}


def generator(*names):
    return np.random.default_rng(zlib.crc32("/".join(names).encode()))


def draw_unit(layout, unit):
    rng, faces = generator(layout.board["name"], unit), layout.faces
    ids, chosen = list(faces), []
    if unit in WITH_NEIGHBOURS:
        pairs = [(a, b) for a, b in zip(ids, ids[1:]) if faces[a][1] == faces[b][1]]
        chosen = list(pairs[rng.integers(len(pairs))])
    rest = [via for via in rng.permutation(ids).tolist() if via not in chosen]
    chosen += rest[: DEFECT_COUNTS[unit] - len(chosen)]
    kinds = rng.choice(list(KINDS), len(chosen), p=list(KINDS.values())).tolist()
    spread = 0 if unit == "golden" else rng.uniform(-0.015, 0.015)
    return {
        "frequencies_hz": layout.frequencies_hz,
        "permittivity": layout.board["permittivity"] * (1 + spread),
        "defects": [{"via": via, "kind": kind, "facing_deg": faces[via][0]} for via, kind in zip(chosen, kinds)],
    }


def grid(size, step, margin):
    axes = [np.arange(round((s + 2 * margin) / step) + 1) * step for s in size]
    x, y = np.meshgrid(*(axis + (s - axis[-1]) / 2 for axis, s in zip(axes, size)))
    return x.ravel(), y.ravel()


def probe(fields, z, frequency, x, y):
    """Hx and Hy at the points, by cubic splines through the staggered grid."""
    plane = fields["H"][np.argmin(abs(fields["z"] - z)), frequency]
    axes = ((fields["x_line"], fields["y"]), (fields["x"], fields["y_line"]))
    return np.array([
        RectBivariateSpline(*a, h.real).ev(x, y) + 1j * RectBivariateSpline(*a, h.imag).ev(x, y)
        for a, h in zip(axes, plane)
    ])


def write_scan(path, x, y, z, field_by_frequency):
    lines = ["frequency_hz,x_mm,y_mm,z_mm,hx_re,hx_im,hy_re,hy_im"]
    for frequency, (hx, hy) in field_by_frequency.items():
        for i in range(len(x)):
            values = ",".join(f"{v:.4g}" for v in (hx[i].real, hx[i].imag, hy[i].real, hy[i].imag))
            lines.append(f"{frequency:.0f},{x[i]:g},{y[i]:g},{z:g},{values}")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gzip.compress(("\n".join(lines) + "\n").encode(), mtime=0))


def write_unit(folder, board, unit, fields):
    size = np.max(board["outline"], 0)

    def level(face, height):
        return -height if face == "bottom" else board["thickness"] + height

    for name, (face, height, step, margin, floor_db, ripple, jitter) in SCANS.items():
        rng, (x, y), z, scan = generator(board["name"], unit, name), grid(size, step, margin), level(face, height), {}
        dx, dy = rng.normal(0, jitter, (2, len(x)))
        for index, frequency in enumerate(fields["f"]):
            h = probe(fields, z, index, x + dx, y + dy)
            white = (rng.normal(size=(2, *h.shape)) + 1j * rng.normal(size=(2, *h.shape))) / np.sqrt(2)
            gain = 10 ** (rng.uniform(-1, 1) / 20) * np.exp(2j * np.pi * rng.random())
            scan[frequency] = gain * (h * (1 + ripple * white[0]) + abs(h).max() * 10 ** (-floor_db / 20) * white[1])
        write_scan(folder / name / f"{unit}.csv.gz", x, y, z, scan)
    if unit == "u04":
        x, y = grid(size, 0.5, 0)
        for name, face in (("back", "bottom"), ("front", "top")):
            z = level(face, 0.75)
            write_scan(folder / "truth" / f"{unit}-{name}.csv.gz", x, y, z, {fields["f"][1]: probe(fields, z, 1, x, y)})


def build(layout, folder, cache):
    defects = {}
    for unit in DEFECT_COUNTS:
        drawn, path = draw_unit(layout, unit), cache / f"{folder.name}-{unit}.npz"
        if not path.exists():
            np.savez(path, **solve(layout.board, drawn))
        write_unit(folder, layout.board, unit, dict(np.load(path)))
        defects[unit] = [{"via": d["via"], "kind": d["kind"]} for d in drawn["defects"]]
    (folder / "board.json").write_text(json.dumps(layout.board) + "\n")
    (folder / "labels.json").write_text(json.dumps({"regions": layout.regions, "defects": defects}) + "\n")


if __name__ == "__main__":
    out, cache_folder = (Path(argument).resolve() for argument in sys.argv[1:3])
    cache_folder.mkdir(parents=True, exist_ok=True)
    for design in sys.argv[3:] or DESIGNS:
        build(DESIGNS[design], out / design, cache_folder)
