#!/usr/bin/python3
"""Scan three solved units of a design with one bench error at a time, at several levels, and write a design folder.

usage: tolerance.py OUT_FOLDER FIELD_CACHE_FOLDER DESIGN
The cache is the one that `build_factory.py` filled.
"""
import json
import sys
from pathlib import Path

import bench
import numpy as np
from build_factory import draw_unit, seed
from factory_designs import FACTORY_DESIGNS

UNITS = ("u01", "u02", "u03")
LEVELS = (2, 5)
# A level does not change these.
FIXED = ("loop", "keep-out")

if __name__ == "__main__":
    out, cache, layout = Path(sys.argv[1]), Path(sys.argv[2]), FACTORY_DESIGNS[sys.argv[3]]
    for unit in UNITS:
        field = dict(np.load(cache / f"{layout.name}-{unit}.npz"))
        for error in (name for name in bench.ERRORS if name not in FIXED):
            for level in LEVELS:
                folder = out / f"{error}-{level}"
                folder.mkdir(parents=True, exist_ok=True)
                rows = bench.scan(layout.board, field, "back", None, seed(unit, error), seed(error), [error], level)
                bench.write(folder / f"{unit}.csv.gz", rows)
    defects = {unit: [{"via": d["via"], "kind": d["kind"]} for d in draw_unit(layout, unit)["defects"]] for unit in UNITS}
    (out / "board.json").write_text(json.dumps(layout.board) + "\n")
    (out / "labels.json").write_text(json.dumps({"regions": [], "defects": defects}) + "\n")
