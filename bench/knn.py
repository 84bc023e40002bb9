"""The peer of knn.ts: reads its rows from standard input, and prints its CPU time and its calls as JSON."""

import json
import sys
import time

import numpy as np
from sklearn.neighbors import KNeighborsClassifier

count, width, neighbours = map(int, sys.argv[1:])
numbers = np.frombuffer(sys.stdin.buffer.read())
rows, queries = numbers[: 2 * count * width].reshape(2, count, width).copy()
labels = numbers[2 * count * width :].astype(int)

start = time.process_time()
model = KNeighborsClassifier(neighbours, weights=lambda distance: distance**-2.0).fit(rows, labels)
probabilities = model.predict_proba(queries)
print(json.dumps({"seconds": time.process_time() - start, "calls": probabilities.argmax(axis=1).tolist()}))
