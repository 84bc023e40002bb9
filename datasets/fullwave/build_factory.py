#!/usr/bin/python3
"""Solve the designs of `factory_designs.py` with openEMS, scan them with `bench.py`, and write design folders.

usage: build_factory.py OUT_FOLDER FIELD_CACHE_FOLDER [DESIGN[/UNIT]...]
needs: apt-get install openems python3-openems python3-h5py python3-matplotlib python3-scipy

Seeded by design and unit name. Solved fields are kept in the cache folder, so an interrupted run carries on.
"""
import json
import sys
import zlib
from pathlib import Path

import bench
import numpy as np
from factory_designs import FACTORY_DESIGNS, FINE_LOTS, LOTS
from solve import solve

DEFECT_COUNTS = {"golden": 0, "u01": 4, "u02": 0, "u03": 5, "u04": 5, "u05": 1, "u06": 5}
LOT_COUNTS = {"golden": 0, "u01": 4, "u02": 0, "u03": 2, "u04": 5, "u05": 1, "u06": 4, "u07": 0}
KINDS = {"unplated": 0.3, "half-barrel": 0.24, "ring-crack": 0.15, "knee-crack": 0.14, "void": 0.12, "undrilled": 0.05}
# Folder -> face and errors. Each folder has a bench of its own.
SCANS = {
    "ideal": ("back", []),
    "bench": ("back", bench.ERRORS),
    "bench-2": ("back", bench.ERRORS),
    "bench-front": ("front", bench.ERRORS),
}


def seed(*names):
    return zlib.crc32("/".join(names).encode())


def counts_of(layout):
    return LOT_COUNTS if layout.name in LOTS else DEFECT_COUNTS


def in_a_lot(layout, unit, drawn, rng):
    """Adds what varies in a lot. Its u03 has nothing but cracks."""
    for defect in drawn["defects"]:
        defect.update(level=0.5, kind="ring-crack" if unit == "u03" else defect["kind"])
    spread = {} if unit == "golden" else {"thickness_share": rng.uniform(0.96, 1.04), "load_ohms": rng.uniform(45, 55)}
    return {**drawn, **spread, **({"copper_mm": 0.05} if layout.name in FINE_LOTS else {})}


def draw_unit(layout, unit):
    rng, faces = np.random.default_rng(seed(layout.name, unit)), layout.faces
    ids, chosen = list(faces), []
    if unit == "u04":
        pairs = [(a, b) for a, b in zip(ids, ids[1:]) if faces[a][1] == faces[b][1]]
        chosen = list(pairs[rng.integers(len(pairs))])
    # A large board has more defects, so that they are about as dense.
    count = counts_of(layout)[unit] * max(1, len(ids) // 60)
    chosen += [via for via in rng.permutation(ids).tolist() if via not in chosen][: count - len(chosen)]
    kinds = rng.choice(list(KINDS), count, p=list(KINDS.values())).tolist()
    if unit == "u05":
        kinds[0] = "half-barrel"
    drawn = {
        "frequencies_hz": layout.frequencies_hz, "cell_mm": layout.cell_mm, "connectors": True,
        "permittivity": layout.permittivity * (1 if unit == "golden" else 1 + rng.uniform(-0.015, 0.015)),
        "defects": [{"via": via, "kind": kind, "facing_deg": faces[via][0]} for via, kind in zip(chosen, kinds)],
    }
    return in_a_lot(layout, unit, drawn, rng) if layout.name in LOTS else drawn


def build(layout, unit, folder, cache):
    path = cache / f"{layout.name}-{unit}.npz"
    if not path.exists():
        np.savez(path, **solve(layout.board, draw_unit(layout, unit)))
    field = dict(np.load(path))
    height = 4 * layout.cell_mm if layout.name in FINE_LOTS else None
    for name in ("bench", "bench-front") if layout.name in LOTS else SCANS:
        face, errors = SCANS[name]
        (folder / name).mkdir(parents=True, exist_ok=True)
        seeds = seed(layout.name, unit, name), seed(layout.name, name)
        bench.write(folder / name / f"{unit}.csv.gz", bench.scan(layout.board, field, face, height, *seeds, errors))
    defects = {
        name: [{"via": d["via"], "kind": d["kind"]} for d in draw_unit(layout, name)["defects"]]
        for name in counts_of(layout) if (folder / "bench" / f"{name}.csv.gz").exists()
    }
    (folder / "board.json").write_text(json.dumps(layout.board) + "\n")
    (folder / "labels.json").write_text(json.dumps({"regions": layout.regions, "defects": defects}) + "\n")


if __name__ == "__main__":
    out, cache_folder = (Path(argument).resolve() for argument in sys.argv[1:3])
    cache_folder.mkdir(parents=True, exist_ok=True)
    designs = {**FACTORY_DESIGNS, **LOTS}
    for design, *units in (argument.split("/") for argument in sys.argv[3:] or designs):
        for unit_name in units or counts_of(designs[design]):
            build(designs[design], unit_name, out / design, cache_folder)
