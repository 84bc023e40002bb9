import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";
import { dipoleMatrix } from "../../../src/em/operators/dipole-matrix.js";
import { planMultipole } from "../../../src/em/operators/multipole-operator.js";
import { setThreads } from "../../../src/numerics/kernels/threads.js";
import { cholesky, solveTriangular } from "../../../src/numerics/linalg/cholesky.js";
import { hermitianEigen } from "../../../src/numerics/linalg/eigen.js";
import { fft2 } from "../../../src/numerics/linalg/fft.js";
import { gram, multiplyVector } from "../../../src/numerics/linalg/product.js";
import { ResidentMatrix } from "../../../src/numerics/linalg/resident.js";
import { packagePath } from "../../../src/runtime/package.js";
import { randomMatrix, randomVector } from "../linalg/support.js";
import { inBox, scattered } from "./support.js";

process.env.NEARSCOPE_BLAS = "wasm";

it("gives the same bits with one thread and with three", () => {
  const [a, real] = [randomMatrix("complex", 576, 288), randomMatrix("real", 701, 288)];
  const [probes, sources] = [3, 0].map((height) => scattered(1200, inBox([2, 2, 0], [0, 0, height])));
  const results = (threads) => {
    setThreads(threads);
    const g = gram(a, "columns");
    const resident = new ResidentMatrix(real);
    return [
      hermitianEigen(g).vectors.data,
      solveTriangular(cholesky(g), g).data,
      multiplyVector(a, randomVector(576)),
      resident.transposedProduct(resident.product(randomMatrix("real", 288, 3))).values,
      fft2(a).data,
      dipoleMatrix(6, probes, scattered(20, inBox([1, 1, 1]))).data,
      planMultipole(6, probes, sources).build().apply(randomVector(4800)),
    ].map((numbers) => Buffer.from(numbers.buffer));
  };
  const [alone, shared] = [results(1), results(3)];
  expect(alone.map((bytes, i) => bytes.equals(shared[i]))).toEqual(alone.map(() => true));
});

it("lets the process end with its workers started, and works on one thread inside a worker", () => {
  const script = packagePath("test", "numerics", "kernels", "fixtures", "product-in-worker.mjs");
  const env = { ...process.env, NEARSCOPE_THREADS: "2" };
  const output = execFileSync(process.execPath, [script], { env, encoding: "utf8", timeout: 120_000 });
  expect(output).toBe("600 from WebAssembly SIMD, 2 threads\n600 from WebAssembly SIMD, 1 thread\n");
});

it.each([0, 1.5, 1000])("refuses %d threads", (count) => {
  expect(() => setThreads(count)).toThrow("is not a number of threads");
});
