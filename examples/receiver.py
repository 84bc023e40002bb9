"""A receiver for `nearscope scan --analyser "exec:python3 examples/receiver.py"`.

It reads one request a line on standard input, and answers each with one line on standard output.
Put your own instrument's calls, through VISA, GPIB or an SDR, in `measure`.
"""

import cmath
import json
import math
import sys

SPEED_OF_LIGHT_MM = 299_792_458e3


def measure(frequency_hz, position_mm):
    """Takes a fresh reading. This stand-in gives the wave of a point source 20 mm below the origin."""
    distance = math.dist(position_mm, (0, 0, -20))
    return cmath.exp(-2j * math.pi * frequency_hz * distance / SPEED_OF_LIGHT_MM) / distance


frequencies = []
for line in sys.stdin:
    request = json.loads(line)
    if request["request"] == "tune":
        frequencies = request["frequencies_hz"]
        reply = {"has_phase": True}
    elif request["request"] == "read":
        values = [measure(frequency, request["position"]) for frequency in frequencies]
        reply = {"values": [[value.real, value.imag] for value in values]}
    else:
        reply = {"error": f"unknown request {request['request']}"}
    print(json.dumps(reply), flush=True)
