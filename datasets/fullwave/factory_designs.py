"""The designs with connectors and cables that `build_factory.py` solves. Lengths are in cells of the solver."""
from factory_layout import FactoryLayout, rectangle

RIGHT, LEFT, UP, DOWN = (1, 0), (-1, 0), (0, 1), (0, -1)


def thin_line():
    d = FactoryLayout("thin-line", 0.085, rectangle(0, 0, 128, 60), 3, (3.0, 0.004), (3, 6), (36, 38, 40),
                      rectangle(22, 7, 106, 53))
    d.wall((25, 11), (103, 11))
    d.wall((103, 48), (25, 48))
    d.microstrip((0, 30), RIGHT, 4, 10, 12, 7)
    d.microstrip((128, 30), LEFT, 4, 10, 12, 7)
    return d


def thick_line():
    d = FactoryLayout("thick-line", 0.32, rectangle(0, 0, 130, 72), 5, (4.4, 0.02), (3, 6), (5, 5.7, 6.4))
    d.wall((32, 8), (98, 8))
    d.wall((98, 63), (32, 63))
    d.coplanar((0, 36), RIGHT, 4, 14, 18, 10, 28)
    d.coplanar((130, 36), LEFT, 4, 14, 18, 10, 28)
    return d


def corner():
    outline = [(0, 0), (100, 0), (100, 100), (36, 100), (36, 64), (0, 64)]
    d = FactoryLayout("corner", 0.15, outline, 4, (3.38, 0.004), (4, 7), (15, 16.5, 18),
                      [(22, 5), (95, 5), (95, 78), (41, 78), (41, 59), (22, 59)])
    d.wall((25, 9), (62, 9), (91, 38), (91, 75))
    d.wall((45, 75), (45, 55), (25, 55))
    d.microstrip((0, 32), RIGHT, 5, 10, 12, 9)
    d.microstrip((68, 100), DOWN, 5, 10, 12, 9)
    return d


def slot_array():
    d = FactoryLayout("slot-array", 0.125, rectangle(0, 0, 150, 66), 4, (2.2, 0.003), (4, 6), (22, 24, 26),
                      rectangle(24, 4, 147, 62))
    d.wall((28, 9), (142, 9), (142, 57), (28, 57))
    d.microstrip((0, 33), RIGHT, 6, 10, 14, 10)
    d.slot(52, 36, 88, 39)
    d.slot(99, 27, 135, 30)
    return d


def half_guide():
    d = FactoryLayout("half-guide", 0.3, rectangle(0, 0, 136, 52), 3, (3.55, 0.006), (3, 5), (6.5, 7.5, 8.5),
                      rectangle(24, 16, 112, 45))
    d.wall((109, 41), (27, 41))
    d.microstrip((0, 21), RIGHT, 3, 12, 12, 5)
    d.microstrip((136, 21), LEFT, 3, 12, 12, 5)
    return d


def hybrid():
    d = FactoryLayout("hybrid", 0.2, rectangle(0, 0, 136, 92), 4, (6.15, 0.005), (3, 5), (10, 11, 12),
                      rectangle(20, 4, 116, 88))
    d.wall((23, 8), (113, 8))
    d.wall((113, 83), (23, 83))
    d.wall((48, 46), (23, 46))
    d.wall((113, 46), (88, 46))
    for y in (27, 65):
        d.microstrip((0, y), RIGHT, 3, 9, 11, 6)
        d.microstrip((136, y), LEFT, 3, 9, 11, 6)
    return d


def cavity():
    d = FactoryLayout("cavity", 0.15, rectangle(0, 0, 136, 58), 5, (3.66, 0.006), (4, 7), (17, 18, 19))
    d.wall((26, 8), (110, 8))
    d.wall((110, 50), (26, 50))
    for x, facing in ((47, 0), (89, 180)):
        d.via((x, 15), facing)
        d.via((x, 43), facing)
    d.coplanar((0, 29), RIGHT, 4, 12, 14, 8, 21)
    d.coplanar((136, 29), LEFT, 4, 12, 14, 8, 21)
    return d


def horn():
    outline = [(0, 14), (50, 14), (90, 0), (128, 0), (128, 92), (90, 92), (50, 78), (0, 78)]
    d = FactoryLayout("horn", 0.125, outline, 8, (2.94, 0.003), (4, 6), (19, 21, 23),
                      [(22, 19), (58, 19), (116, 2), (116, 90), (58, 73), (22, 73)])
    d.wall((26, 23), (58, 23), (112, 8))
    d.wall((112, 84), (58, 69), (26, 69))
    d.microstrip((0, 46), RIGHT, 8, 10, 12, 12)
    return d


def tee():
    outline = [(34, 0), (98, 0), (98, 36), (132, 36), (132, 96), (0, 96), (0, 36), (34, 36)]
    top = [(40, 20), (92, 20), (92, 40), (112, 40), (112, 92), (20, 92), (20, 40), (40, 40)]
    d = FactoryLayout("tee", 0.2, outline, 3, (3.0, 0.005), (2, 4), (12, 13.5, 15), top)
    d.wall((110, 88), (22, 88))
    d.wall((22, 44), (44, 44), (44, 22))
    d.wall((88, 22), (88, 44), (110, 44))
    d.via((66, 74), -90)
    for origin, along in (((66, 0), UP), ((0, 66), RIGHT), ((132, 66), LEFT)):
        d.microstrip(origin, along, 4, 9, 11, 7)
    return d


def fenced_line():
    d = FactoryLayout("fenced-line", 0.1, rectangle(0, 0, 120, 64), 4, (3.55, 0.004), (3, 8), (24, 28, 32))
    d.wall((4, 22), (116, 22))
    d.wall((116, 41), (4, 41))
    for x in range(12, 120, 16):
        d.via((x, 8))
        d.via((x, 55))
    d.clearances += [rectangle(0, 26, 120, 28), rectangle(0, 36, 120, 38)]
    d.port((0, 32), RIGHT, 4, 60, 0, 4)
    d.port((120, 32), LEFT, 4, 60, 0, 4)
    return d


def serpent():
    d = FactoryLayout("serpent", 0.2, rectangle(0, 0, 264, 140), 4, (3.55, 0.003), (3, 5), (13, 14, 15),
                      rectangle(20, 4, 244, 136))
    d.wall((23, 10), (220, 10), (240, 30), (240, 70), (220, 90), (70, 90))
    d.wall((240, 90), (220, 90))
    d.wall((240, 130), (44, 130), (24, 110), (24, 70), (44, 50))
    d.wall((198, 50), (23, 50))
    d.microstrip((0, 30), RIGHT, 4, 9, 11, 8)
    d.microstrip((264, 110), LEFT, 4, 9, 11, 8)
    return d


def post_pair():
    outline = [(12, 0), (132, 0), (144, 12), (144, 58), (132, 70), (12, 70), (0, 58), (0, 12)]
    d = FactoryLayout("post-pair", 0.175, outline, 4, (2.94, 0.004), (4, 6), (13, 14.5, 16), rectangle(24, 6, 120, 64))
    d.wall((27, 11), (117, 11))
    d.wall((117, 59), (27, 59))
    d.via((54, 21), 90)
    d.via((90, 49), -90)
    d.microstrip((0, 35), RIGHT, 5, 11, 13, 9)
    d.microstrip((144, 35), LEFT, 5, 11, 13, 9)
    return d


def leaky_wave():
    d = FactoryLayout("leaky-wave", 0.25, rectangle(0, 0, 144, 66), 4, (3.5, 0.005), (4, 7), (8.5, 9.5, 10.5))
    d.wall((30, 9), (114, 9))
    d.wall((114, 57), (30, 57))
    d.coplanar((0, 33), RIGHT, 4, 12, 18, 9, 24)
    d.coplanar((144, 33), LEFT, 4, 12, 18, 9, 24)
    for x in range(47, 100, 12):
        d.slot(x, 24, x + 2, 42)
    return d


def jog():
    d = FactoryLayout("jog", 0.1, rectangle(0, 0, 140, 80), 5, (3.0, 0.005), (3, 5), (27, 30, 33),
                      rectangle(22, 4, 118, 76))
    d.wall((25, 9), (60, 9), (95, 29), (115, 29))
    d.wall((115, 70), (80, 70), (45, 50), (25, 50))
    d.microstrip((0, 30), RIGHT, 6, 10, 12, 9)
    d.microstrip((140, 50), LEFT, 6, 10, 12, 9)
    return d


def fine_bend():
    outline = [(0, 0), (104, 0), (104, 96), (40, 96), (40, 64), (0, 64)]
    d = FactoryLayout("fine-bend", 0.1, outline, 5, (3.48, 0.004), (3, 6), (22, 24.5, 27),
                      [(22, 4), (100, 4), (100, 74), (44, 74), (44, 60), (22, 60)])
    d.wall((25, 9), (67, 9), (95, 37), (95, 71))
    d.wall((49, 71), (49, 55), (25, 55))
    d.microstrip((0, 32), RIGHT, 5, 10, 12, 9)
    d.microstrip((72, 96), DOWN, 5, 10, 12, 9)
    return d


def fine_iris():
    d = FactoryLayout("fine-iris", 0.1, rectangle(0, 0, 140, 68), 6, (3.2, 0.004), (3, 6), (23, 25, 27),
                      rectangle(24, 4, 116, 64))
    d.wall((28, 10), (112, 10))
    d.wall((112, 57), (28, 57))
    d.via((55, 16), 0)
    d.via((85, 51), 180)
    d.microstrip((0, 34), RIGHT, 7, 11, 13, 10)
    d.microstrip((140, 34), LEFT, 7, 11, 13, 10)
    return d


def fine_step():
    d = FactoryLayout("fine-step", 0.1, rectangle(0, 0, 138, 70), 4, (3.74, 0.007), (3, 6), (23, 25.5, 28))
    d.wall((30, 8), (60, 8), (84, 18), (108, 18))
    d.wall((108, 62), (78, 62), (54, 52), (30, 52))
    d.coplanar((0, 30), RIGHT, 3, 14, 16, 7, 22)
    d.coplanar((138, 40), LEFT, 3, 14, 16, 7, 22)
    return d


def waist():
    d = FactoryLayout("waist", 0.2, rectangle(0, 0, 132, 68), 4, (3.38, 0.003), (3, 6), (12.5, 14, 15.5),
                      rectangle(22, 4, 110, 64))
    d.wall((25, 9), (55, 14), (79, 14), (107, 9))
    d.wall((107, 58), (79, 53), (55, 53), (25, 58))
    d.microstrip((0, 34), RIGHT, 5, 10, 12, 9)
    d.microstrip((132, 34), LEFT, 5, 10, 12, 9)
    return d


def wide_cavity():
    d = FactoryLayout("wide-cavity", 0.25, rectangle(0, 0, 132, 64), 4, (4.2, 0.01), (5, 8), (8.5, 9.5, 10.5))
    d.wall((30, 10), (102, 10))
    d.wall((102, 53), (30, 53))
    d.via((50, 19), 0)
    d.via((82, 44), 180)
    d.coplanar((0, 32), RIGHT, 3, 14, 16, 8, 22)
    d.coplanar((132, 32), LEFT, 3, 14, 16, 8, 22)
    return d


def by_name(*drawings):
    return {layout.name: layout for layout in (draw() for draw in drawings)}


FACTORY_DESIGNS = by_name(thin_line, half_guide, thick_line, corner, slot_array, cavity, horn, hybrid, tee, fenced_line,
                          serpent, post_pair, leaky_wave, jog)
# Their units also differ in thickness and load. The fine ones have thick copper, and are scanned from four cells.
FINE_LOTS = by_name(fine_bend, fine_iris, fine_step)
LOTS = {**FINE_LOTS, **by_name(waist, wide_cavity)}
