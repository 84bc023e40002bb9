#!/usr/bin/python3
"""Scan a field that solve.py solved, with the errors of a real scanner, probe and network analyser.

usage: bench.py BOARD.json FIELD.npz OUT.csv.gz [--face back|front] [--height MM] [--seed N] [--probe-seed N]
                [--only ERROR,... | --ideal] [--level 1]

The scan is two serpentine passes, Hx and then Hy with the loop turned, and its rows are written in the order measured.
The file holds the positions that were asked for, as a scanner's log does. Sizes are our estimates of a careful bench;
none was measured. A length is a share of the scan height h. `--level` multiplies them all.
"""
import argparse
import gzip
import json

import numpy as np
from scipy.interpolate import RectBivariateSpline

ERRORS = {
    "loop": "the loop has a radius of h/3 and averages over its area",
    "pickup": "it also reads Ez/377 ohms, 20 dB down",
    "skew": "it is turned up to 3 degrees from each axis",
    "turn": "turning it between the passes moves it up to 0.05 h, and changes its gain by up to 0.5 dB and 10 degrees",
    "drift": "gain and phase wander with time, by up to 0.2 dB and 5 degrees over a pass",
    "flex": "the probe's cable bends with position, by up to 3 degrees",
    "backlash": "rows scanned leftwards and rightwards lie up to 0.04 h apart",
    "warp": "the board is tilted and bowed, by up to 0.1 h each",
    "place": "the board lies up to 0.2 h aside, 0.3 degrees round and 0.1 h off in height",
    "crosstalk": "a constant, 45 dB below the peak, leaks between the analyser's ports",
    "glitch": "one position in 1,000 repeats the reading before it, and one in 2,000 reads zero",
    "noise": "the noise floor is 50 dB below the peak, not 60",
    "keep-out": "the probe stays clear of the connectors",
}


def sampler(field, k, heights, planes):
    """Hx or Hy at any place above a face: splines in each plane, and a polynomial in 1/height between the planes."""
    axes = ((field["x_line"], field["y"]), (field["x"], field["y_line"]))
    splines = [[spline(*axes[c], field["H"][p, k, c]) for p in planes] for c in (0, 1)]
    nodes = 1 / heights

    def at(c, x, y, h):
        weights = [np.prod([(1 / h - b) / (a - b) for b in nodes if b != a], 0) for a in nodes]
        return sum(w * s(x, y) for w, s in zip(weights, splines[c]))
    return at


def reaching_down(above, field, k, off_face, lowest):
    """Below `lowest` only the three nearest planes serve, since a polynomial through all of them would swing."""
    planes = sorted(np.flatnonzero(off_face > 0), key=lambda p: off_face[p])[:3]
    below = sampler(field, k, off_face[planes], planes)
    return lambda c, x, y, h: np.where(h < lowest, below(c, x, y, h), above(c, x, y, h))


def spline(xs, ys, values):
    real, imag = (RectBivariateSpline(xs, ys, part) for part in (values.real, values.imag))
    return lambda x, y: real.ev(x, y) + 1j * imag.ev(x, y)


def scan(board, field, face="back", height=None, seed=0, probe_seed=0, errors=tuple(ERRORS), level=1.0, points=None):
    """Rows of (frequency, x, y, z, Hx, Hy). `probe_seed` draws what belongs to the bench, and `seed` the rest.

    `points` are rows of x, y, z to visit in place of the raster. The errors keep the sizes that they have at `height`.
    """
    t, size = board["thickness"], np.max(board["outline"], 0)
    off_face = -field["z"] if face == "back" else field["z"] - t
    unit = off_face[off_face > 0].min() / 0.75
    h = round(height or 3 * unit, 4)
    planes = np.flatnonzero(off_face > unit)
    e_plane = np.argmin(abs((-field["z_e"] if face == "back" else field["z_e"] - t) - h))
    own, bench = np.random.default_rng(seed), np.random.default_rng(probe_seed)
    on = {name: level * (name in errors) for name in ERRORS}

    counts = ((size + 4 * h) / (h / 2)).astype(int) + 1
    xs, ys = ((np.arange(n) - (n - 1) / 2) * h / 2 + s / 2 for n, s in zip(counts, size))
    way = np.repeat((-1) ** np.arange(len(ys)), len(xs))
    x, y = np.concatenate([xs[::(-1) ** row] for row in range(len(ys))]), np.repeat(ys, len(xs))
    for port in board["ports"] if on["keep-out"] else []:
        middle = (np.array(port["from"]) + port["to"]) / 2
        axis = int(port["from"][1] == port["to"][1])
        beyond = ((x, y)[axis] - middle[axis]) * (1 if middle[axis] > size[axis] / 2 else -1)
        clear = (beyond < -unit) | (abs((x, y)[1 - axis] - middle[1 - axis]) > 6.5 * unit)
        x, y, way = x[clear], y[clear], way[clear]
    z = np.full(len(x), -h if face == "back" else t + h)
    if points is not None:
        x, y, z = np.transpose(points)
        way = np.sign(np.diff(x, prepend=x[0]))
    u, v, clock = 2 * x / size[0] - 1, 2 * y / size[1] - 1, np.linspace(0, 1, len(x))

    def draw(rng, name, limit, count=None):
        return on[name] * rng.uniform(-limit, limit, count)

    def gain(db, degrees):
        return 10 ** (db / 20) * np.exp(1j * np.radians(degrees))

    def gauss():
        return (own.normal(size=len(x)) + 1j * own.normal(size=len(x))) / np.sqrt(2)

    shift, angle, lift = draw(own, "place", 0.2 * h, 2), np.radians(draw(own, "place", 0.3)), draw(own, "place", 0.1 * h)
    gap = (-z if face == "back" else z - t) + lift + draw(own, "warp", 0.05 * h, 2) @ [u, v] + draw(own, "warp", 0.1 * h) * (u**2 - 1 / 3)
    slack = on["backlash"] * bench.uniform(0.01, 0.02) * h * way
    flex = draw(bench, "flex", 1.5, 3) @ [u, v, u * v]
    pickup = on["pickup"] * 0.1 * np.exp(2j * np.pi * bench.uniform()) / 377
    passes = []
    for c in (0, 1):
        moved = c * draw(bench, "turn", 0.05 * h, 2)
        px = x + shift[0] + moved[0] - angle * (y - size[1] / 2) + slack + own.normal(0, h / 300, len(x))
        py = y + shift[1] + moved[1] + angle * (x - size[0] / 2) + own.normal(0, h / 300, len(x))
        normal = c * np.pi / 2 + angle + np.radians(draw(bench, "skew", 3))
        wander = [draw(own, "drift", limit, 2) @ [clock, np.sin(2 * np.pi * clock) / 4] for limit in (0.2, 5)]
        factor = gain(wander[0] + c * draw(own, "turn", 0.5), wander[1] + flex + c * draw(own, "turn", 10))
        passes.append((px, py, normal, factor, own.uniform(size=len(x))))

    rim = [(0.25, 0, 0)] + [(0.125, np.cos(a), np.sin(a)) for a in np.arange(6) * np.pi / 3]
    radius = np.sqrt(2 / 3) * np.min(abs(z if face == "back" else z - t)) / 3 * min(1, on["loop"])
    rows = []
    for k, frequency in enumerate(field["f"]):
        at, ez = sampler(field, k, off_face[planes], planes), spline(field["x_e"], field["y_e"], field["Ez"][e_plane, k])
        if points is not None:
            at = reaching_down(at, field, k, off_face, off_face[planes].min())
        readings = []
        for px, py, normal, factor, _ in passes:
            n = np.cos(normal), np.sin(normal)
            flux = sum(w * n[c] * at(c, px - radius * a * n[1], py + radius * a * n[0], gap + radius * b)
                       for w, a, b in (rim if radius else [(1, 0, 0)]) for c in (0, 1))
            readings.append((flux + pickup * ez(px, py)) * factor * (1 + 0.003 * gauss()))
        peak, reference = abs(np.array(readings)).max(), gain(own.uniform(-1, 1), own.uniform(0, 360))
        crosstalk = on["crosstalk"] * peak * gain(-45, bench.uniform(0, 360))
        for c, (*_, luck) in enumerate(passes):
            values = readings[c] + crosstalk + peak * max(1e-3, on["noise"] * 10 ** -2.5) * gauss()
            values = np.where(luck < on["glitch"] / 1000, np.roll(values, 1), values) * (luck < 1 - on["glitch"] / 2000)
            readings[c] = values * reference
        rows += [(frequency, *row) for row in zip(x, y, z, *readings)]
    return rows


def write(path, rows):
    lines = ["frequency_hz,x_mm,y_mm,z_mm,hx_re,hx_im,hy_re,hy_im"]
    lines += ["%.0f,%.6g,%.6g,%.6g,%.4g,%.4g,%.4g,%.4g" % (*row[:4], p.real, p.imag, q.real, q.imag) for *row, p, q in rows]
    with gzip.GzipFile(path, "w", mtime=0) as out:
        out.write(("\n".join(lines) + "\n").encode())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, epilog="\n".join(f"{k}: {v}" for k, v in ERRORS.items()),
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("board", "field", "out"):
        parser.add_argument(name)
    parser.add_argument("--face", choices=["back", "front"], default="back")
    parser.add_argument("--height", type=float, help="default: six cells of the solver; up to ten")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--probe-seed", type=int, default=0)
    parser.add_argument("--only", type=lambda names: names.split(","), default=list(ERRORS))
    parser.add_argument("--ideal", action="store_true")
    parser.add_argument("--level", type=float, default=1.0)
    args = parser.parse_args()
    if unknown := set(args.only) - set(ERRORS):
        parser.error(f"no such error: {', '.join(unknown)}")
    write(args.out, scan(json.load(open(args.board)), dict(np.load(args.field)), args.face, args.height, args.seed,
                         args.probe_seed, [] if args.ideal else args.only, args.level))
