// Kernels that start with (task, scratch) do one independent share of a job and may run on any thread. All pointers
// and steps are in bytes.

export { dipoleReadings, dipoleRows } from "./dipoles";
export { addSpectrum, fourierLines } from "./fourier";
export { solveFronts } from "./multifrontal";
export { nearestPoints } from "./nearest";
export { productTile } from "./product";
export { rampRows } from "./ramps";
export { singleProduct, singleRowProducts, singleTransposedProduct } from "./single";
export { directSums } from "./sites";
export { hermitianStep, rotateStrip } from "./spectral";
export { standingRows } from "./standing";
export { standingSums } from "./standing-sums";
export { translate, translatorRow } from "./translation";
export { treePass } from "./tree-passes";
export { choleskyPanel, triangularSolve } from "./triangular";
export { vectorProduct } from "./vector-product";
