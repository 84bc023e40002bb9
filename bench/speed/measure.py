"""Runs a command, and adds a line to its output: the wall seconds and the peak memory, as JSON."""

import json
import resource
import subprocess
import sys
import time

start = time.perf_counter()
status = subprocess.call(sys.argv[1:])
seconds = time.perf_counter() - start
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print("\n" + json.dumps({"seconds": seconds, "peakBytes": peak}))
sys.exit(status)
