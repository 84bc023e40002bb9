"""Layouts of the SIW designs that `build.py` solves. Lengths are in mm, on the solver's 0.5 mm grid."""
import numpy as np


def snap(point):
    return [round(2 * float(value)) / 2 for value in point]


def land(diameter):
    """The radius that a via keeps free of its neighbours."""
    return max(diameter, 1.5) / 2


class Layout:
    """A rectangular two-layer board, drawn wall by wall and feed by feed."""

    def __init__(self, name, size, permittivity, loss_tangent, diameter, pitch, frequencies_ghz):
        outline = [[0, 0], [size[0], 0], list(size), [0, size[1]]]
        self.board = {
            "name": name, "units": "mm", "outline": outline, "thickness": 1.5,
            "permittivity": permittivity, "loss_tangent": loss_tangent,
            "copper": {side: {"pours": [outline], "clearances": []} for side in ("top", "bottom")},
            "vias": [], "ports": [],
        }
        self.diameter, self.pitch = diameter, pitch
        self.frequencies_hz = [round(f * 1e9) for f in frequencies_ghz]
        self.regions = []
        # The vias that may be given a defect: id -> (direction of the guide in degrees, wall number).
        self.faces = {}

    def via(self, point, diameter=None):
        """Adds a via and returns its id, or None where it would touch another."""
        (x, y), vias, diameter = snap(point), self.board["vias"], diameter or self.diameter
        if any(np.hypot(v["x"] - x, v["y"] - y) < land(v["diameter"]) + land(diameter) + 0.5 for v in vias):
            return None
        vias.append({"id": f"V{len(vias) + 1}", "x": x, "y": y, "diameter": float(diameter)})
        return vias[-1]["id"]

    def row(self, start, end):
        count = max(1, round(np.hypot(*np.subtract(end, start)) / self.pitch))
        return [self.via(point) for point in np.linspace(start, end, count + 1)]

    def wall(self, start, end, skip=(0, 0)):
        """A row with the guide on its left. `skip` vias at each end lie in a corner, where no current flows."""
        ids, (dx, dy) = self.row(start, end), np.subtract(end, start)
        wall = len(self.board["vias"])
        for via in filter(None, ids[skip[0] : len(ids) - skip[1]]):
            self.faces[via] = (float(np.degrees(np.arctan2(dx, -dy))), wall)

    def feed(self, origin, along, line, taper, mouth, half_width):
        """A coplanar feed from the edge at `origin`, its taper, and the via fences that lead to the walls."""
        across = np.array([-along[1], along[0]])

        def at(u, v):
            return snap(np.add(origin, u * np.array(along) + v * across))

        end, fence = line + taper, 3.5 + land(self.diameter)
        for s in (1, -1):
            gap = [(0, 1.5), (line, 1.5), (end, mouth), (end, mouth + 1.5), (line, 2.5), (0, 2.5)]
            self.board["copper"]["top"]["clearances"].append([at(u, s * v) for u, v in gap])
            self.row(at(1 + land(self.diameter), s * fence), at(line, s * fence))
            self.row(at(line, s * fence), at(end, s * half_width))
        self.board["ports"].append({"from": at(0, -1.5), "to": at(0, 1.5)})
        flare = [(line, -3), (end + 1.5, -mouth - 2.5), (end + 1.5, mouth + 2.5), (line, 3)]
        self.regions += [
            {"kind": "feedline", "polygon": [at(-2, -3), at(line, -3), at(line, 3), at(-2, 3)]},
            {"kind": "transition", "polygon": [at(u, v) for u, v in flare]},
        ]

    def slot(self, side, x0, y0, x1, y1):
        def rectangle(grow):
            return [[x0 - grow, y0 - grow], [x1 + grow, y0 - grow], [x1 + grow, y1 + grow], [x0 - grow, y1 + grow]]

        self.board["copper"][side]["clearances"].append(rectangle(0))
        self.regions.append({"kind": "radiator", "side": side, "polygon": rectangle(1)})


def bend():
    layout = Layout("bend", (56, 56), 3.0, 0.008, 1, 2.5, (4.6, 5.1, 5.6))
    layout.wall((51, 16), (51, 36))
    layout.wall((51, 36), (36, 51))
    layout.wall((36, 51), (16, 51))
    layout.wall((16, 26), (26, 26))
    layout.wall((26, 26), (26, 16))
    layout.feed((0, 38.5), (1, 0), 7, 9, 4, 12.5)
    layout.feed((38.5, 0), (0, 1), 7, 9, 4, 12.5)
    return layout


def back_slot():
    layout = Layout("back-slot", (60, 42), 2.2, 0.008, 2, 3, (4.2, 4.6, 5.0))
    layout.wall((17, 4.5), (56, 4.5), skip=(0, 2))
    layout.wall((56, 4.5), (56, 37.5), skip=(2, 2))
    layout.wall((56, 37.5), (17, 37.5), skip=(2, 0))
    layout.feed((0, 21), (1, 0), 8, 9, 5, 16.5)
    layout.slot("bottom", 38, 13, 39.5, 29)
    return layout


def wide_line():
    layout = Layout("wide-line", (76, 56), 4.4, 0.015, 3, 4.5, (2.2, 2.5, 2.8))
    layout.wall((20, 5), (56, 5))
    layout.wall((56, 51), (20, 51))
    layout.feed((0, 28), (1, 0), 7, 13, 6, 23)
    layout.feed((76, 28), (-1, 0), 7, 13, 6, 23)
    return layout


def divider():
    layout = Layout("divider", (72, 54), 6.15, 0.01, 2, 3, (3.0, 3.4, 3.8))
    layout.wall((57, 50), (15, 50))
    layout.wall((15, 26), (24, 26))
    layout.wall((24, 26), (24, 14))
    layout.wall((48, 14), (48, 26))
    layout.wall((48, 26), (57, 26))
    layout.faces[layout.via((36, 42))] = (-90.0, 0)
    layout.feed((36, 0), (0, 1), 6, 8, 4, 12)
    layout.feed((0, 38), (1, 0), 6, 9, 4, 12)
    layout.feed((72, 38), (-1, 0), 6, 9, 4, 12)
    return layout


def post_filter():
    layout = Layout("post-filter", (68, 28), 3.38, 0.008, 1, 2.5, (5.8, 6.3, 6.8))
    layout.wall((14, 4.5), (54, 4.5))
    layout.wall((54, 23.5), (14, 23.5))
    for x in (25, 43):
        layout.faces[layout.via((x, 9.5), 2)] = (90.0, x)
    layout.feed((0, 14), (1, 0), 6, 8, 3, 9.5)
    layout.feed((68, 14), (-1, 0), 6, 8, 3, 9.5)
    return layout


DESIGNS = {layout.board["name"]: layout for layout in (back_slot(), bend(), wide_line(), divider(), post_filter())}
