"""The peer of speed/product.ts: NumPy's product of two complex n×n Fourier matrices."""

import json
import sys
import timeit

import numpy as np

n = int(sys.argv[1])
index = np.arange(n)
fourier = np.exp(2j * np.pi * (np.outer(index, index) % n) / n)
other = fourier.copy()

seconds = min(timeit.repeat(lambda: fourier @ other, number=1, repeat=6))
square = fourier @ other
square[-index, index] -= n
print(json.dumps({"seconds": seconds, "error": f"{np.linalg.norm(square) / n**1.5:.0e}"}))
