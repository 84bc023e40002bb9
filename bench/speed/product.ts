// The complex product of two n×n matrices whose entries are known in closed form, as in peers/product.py.
import { complexMatrix } from "../../src/numerics/linalg/matrix.js";
import { multiply } from "../../src/numerics/linalg/product.js";
import { norm } from "../../src/numerics/linalg/vector.js";
import { timed } from "./timing.js";

const n = Number(process.argv[2]);
const fourier = complexMatrix(n, n);
for (let at = 0; at < n * n; at++) {
  const angle = (2 * Math.PI * (((at % n) * Math.floor(at / n)) % n)) / n;
  fourier.data.set([Math.cos(angle), Math.sin(angle)], 2 * at);
}
const other = { ...fourier, data: fourier.data.slice() };

const { seconds, result } = timed(6, () => multiply(fourier, other));
// The square of the Fourier matrix is n times a reversal.
for (let j = 0; j < n; j++) result.data[2 * (((n - j) % n) + n * j)] -= n;
console.log(JSON.stringify({ seconds, error: (norm(result.data) / n ** 1.5).toExponential(0) }));
