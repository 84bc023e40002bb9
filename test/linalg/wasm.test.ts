import { conformance } from "./conformance.js";

process.env.NEARSCOPE_BLAS = "wasm";
conformance();
