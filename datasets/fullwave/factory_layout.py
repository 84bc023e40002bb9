"""Draws boards as a factory makes them. Lengths are in cells of the solver, until `board` turns them into mm."""
import numpy as np


def rectangle(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


class FactoryLayout:
    """A two-layer board with a whole bottom plane. `top` is the guide's pour, or the whole outline if left out."""

    def __init__(self, name, cell_mm, outline, thickness, material, via, frequencies_ghz, top=None):
        self.name, self.cell_mm, self.outline, self.thickness = name, cell_mm, outline, thickness
        (self.permittivity, self.loss_tangent), (self.diameter, self.pitch) = material, via
        self.frequencies_hz = [round(f * 1e9) for f in frequencies_ghz]
        self.pours, self.clearances = [top or outline], []
        self.vias, self.ports, self.drawn_regions = [], [], []
        # The vias that may be given a defect: id -> (direction of the guide in degrees, wall number).
        self.faces = {}

    def via(self, point, facing_deg=None, wall=None):
        """Adds a via, centred so that its staircase is symmetric, unless it would touch another."""
        offset = self.diameter % 2 / 2
        point = np.floor(np.array(point, float) - offset + 0.5) + offset
        if any(np.hypot(*(point - other)) < self.diameter + 1.2 for other in self.vias):
            return
        self.vias.append(point)
        if facing_deg is not None:
            self.faces[f"V{len(self.vias)}"] = (float(facing_deg), len(self.vias) if wall is None else wall)

    def wall(self, *corners):
        """Rows of vias from corner to corner, with the guide on their left."""
        for start, end in zip(corners, corners[1:]):
            (dx, dy), wall = np.subtract(end, start), len(self.vias)
            for point in np.linspace(start, end, max(1, int(np.hypot(dx, dy) / self.pitch + 0.01)) + 1):
                self.via(point, np.degrees(np.arctan2(dx, -dy)), wall)

    def port(self, origin, along, half, line, taper, mouth):
        """Adds a port and the regions of its feed. Returns the map from (along, across) to the board."""
        def at(u, v):
            return np.add(origin, u * np.array(along) + v * np.array([-along[1], along[0]]))

        end = line + taper + 3
        self.ports.append((at(0, -half), at(0, half)))
        self.drawn_regions += [
            ("feedline", [at(*p) for p in rectangle(-4, -half - 3, line, half + 3)]),
            ("transition", [at(line, -half - 3), at(end, -mouth - 4), at(end, mouth + 4), at(line, half + 3)]),
        ]
        return at

    def microstrip(self, origin, along, half, line, taper, mouth):
        at, end = self.port(origin, along, half, line, taper, mouth), line + taper
        side = [(0, half), (line, half), (end, mouth), (end + 2, mouth)]
        self.pours.append([at(u, -v) for u, v in side] + [at(u, v) for u, v in side[::-1]])

    def coplanar(self, origin, along, half, line, taper, mouth, half_width):
        """A grounded coplanar feed, with the fences that lead to walls `half_width` from its axis."""
        at, end, fence = self.port(origin, along, half, line, taper, mouth), line + taper, half + 4 + self.diameter / 2
        gap = [(0, half), (line, half), (end, mouth), (end, mouth + 3), (line, half + 2), (0, half + 2)]
        for s in (1, -1):
            self.clearances.append([at(u, s * v) for u, v in gap])
            self.wall(*[at(2 + self.diameter / 2, s * fence), at(line, s * fence), at(end, s * half_width)][::-s])

    def slot(self, x0, y0, x1, y1):
        self.clearances.append(rectangle(x0, y0, x1, y1))
        self.drawn_regions.append(("radiator", rectangle(x0 - 2, y0 - 2, x1 + 2, y1 + 2)))

    def mm(self, lengths):
        return np.round(np.array(lengths, float) * self.cell_mm, 6).tolist()

    @property
    def regions(self):
        return [{"kind": kind, "polygon": self.mm(polygon)} for kind, polygon in self.drawn_regions]

    @property
    def board(self):
        mm = self.mm
        return {
            "name": self.name, "units": "mm", "outline": mm(self.outline), "thickness": mm(self.thickness),
            "permittivity": self.permittivity, "loss_tangent": self.loss_tangent,
            "copper": {
                "top": {"pours": list(map(mm, self.pours)), "clearances": list(map(mm, self.clearances))},
                "bottom": {"pours": [mm(self.outline)], "clearances": []},
            },
            "vias": [{"id": f"V{n + 1}", "x": mm(x), "y": mm(y), "diameter": mm(self.diameter)}
                     for n, (x, y) in enumerate(self.vias)],
            "ports": [{"from": mm(start), "to": mm(end)} for start, end in self.ports],
        }
