// The library. What is exported here keeps working in later releases; nothing else in the package is promised.

export { type Design, loadDesign, type Unit } from "./datasets/design.js";
export type { CellClass } from "./features/cell-classes.js";
export { type Classifier, type ClassifierKind, predictClasses, predictProbabilities } from "./models/classifier.js";
export type { FeatureMatrix } from "./models/feature-matrix.js";
export { type ClassifierFit, type FitOptions, fitClassifier, type TrainingData } from "./models/fit.js";
export { type DiagnosisModel, readModel, writeModel } from "./models/model-file.js";
export { diagnoseBatch, runDemo } from "./pipelines/batch/batch.js";
export type { BatchOptions, BatchProgress } from "./pipelines/batch/options.js";
export { type WatchOptions, watchBatch } from "./pipelines/batch/watch.js";
export { type ConvertBoardOptions, convertBoard } from "./pipelines/board.js";
export { type CompareOptions, compare } from "./pipelines/compare/compare.js";
export { type Conversion, type ConvertOptions, convert } from "./pipelines/convert.js";
export { type CombinedDiagnosis, combineDiagnoses } from "./pipelines/diagnosis/combine.js";
export { createDiagnoser, type Diagnoser, type DiagnoserOptions } from "./pipelines/diagnosis/diagnoser.js";
export type { Requirements } from "./pipelines/diagnosis/options.js";
export type {
  CellImage,
  Diagnosis,
  DiagnosisImages,
  FrequencyFit,
  Placement,
  Verdict,
  ViaResult,
  ViaStatus,
} from "./pipelines/diagnosis/result.js";
export {
  checkElements,
  type ElementResult,
  type ElementsOptions,
  type ElementsResult,
} from "./pipelines/elements/elements.js";
export type { CellMetrics } from "./pipelines/evaluation/cell-metrics.js";
export type { EvaluationMetrics } from "./pipelines/evaluation/metrics.js";
export type { ThesisMetrics, ThesisResult } from "./pipelines/evaluation/thesis.js";
export type { ViaMetrics } from "./pipelines/evaluation/via-metrics.js";
export { type FarField, type FarFieldOptions, type FarFields, farField } from "./pipelines/farfield/farfield.js";
export type { FarFieldInputs } from "./pipelines/farfield/files.js";
export type { GainReference } from "./pipelines/farfield/gain.js";
export type { BeamSummary } from "./pipelines/farfield/summary.js";
export { type InspectOptions, inspect } from "./pipelines/inspect/inspect.js";
export {
  type FieldClusters,
  type InterpolateOptions,
  type Interpolation,
  interpolate,
} from "./pipelines/interpolate/interpolate.js";
export { type Merged, type MergeOptions, mergeScanFiles, mergeScans, type NamedScan } from "./pipelines/merge.js";
export { type AddNoiseOptions, addNoise } from "./pipelines/noise/add-noise.js";
export {
  analyseNoise,
  type FrequencyNoise,
  type NoiseAnalysis,
  type NoiseOptions,
} from "./pipelines/noise/analyse-noise.js";
export { planScan, type ScanPlan } from "./pipelines/plan/plan.js";
export type { PlanOptions, SetupOptions } from "./pipelines/plan/setup.js";
export {
  type SimulateDesignOptions,
  type SimulateOptions,
  simulateDesign,
  simulateScan,
} from "./pipelines/plan/simulate.js";
export type { DeviceModel, FitSummary, RetrievalSummary } from "./pipelines/reconstruct/model.js";
export { type Reconstruction, type ReconstructOptions, reconstruct } from "./pipelines/reconstruct/reconstruct.js";
export {
  type Agreement,
  type Repeatability,
  type RepeatabilityOptions,
  studyRepeatability,
} from "./pipelines/repeatability.js";
export { farFieldPage } from "./pipelines/reports/farfield/page.js";
export { samplingReport } from "./pipelines/reports/sampling-page.js";
export type { Disposition, Finding, Review, Yields } from "./pipelines/reports/station/state.js";
export type { Comparison, FrequencyError } from "./pipelines/results/comparison.js";
export type { FrequencySummary, HotSpot, Inspection, StepCheck } from "./pipelines/results/inspection/result.js";
export type { BatchSummary, DiagnosedUnit, RefusedUnit, UnitOutcome } from "./pipelines/results/outcome.js";
export { type InputRecord, readResult, type UnitResult } from "./pipelines/results/result-file.js";
export { createSampler } from "./pipelines/sample/create-sampler.js";
export { type NextBatch, type NextFiles, type NextOptions, nextBatch } from "./pipelines/sample/next-batch.js";
export type { Pool, SamplerOptions } from "./pipelines/sample/options.js";
export { type Sampling, sample } from "./pipelines/sample/sample.js";
export type { Question, Reading, ScannerOptions, ScanProgress } from "./pipelines/scan/options.js";
export type { Drift } from "./pipelines/scan/run.js";
export { type Measurement, measureScan, type ScanOptions } from "./pipelines/scan/scan.js";
export { planShortScan, type ShortScanOptions, type ShortScanPlan } from "./pipelines/scan/short-scan.js";
export {
  type AttemptRecord,
  type BoardRecord,
  type LotRecord,
  readLotRecord,
  writeLotRecord,
} from "./pipelines/station/record.js";
export { runStation, type StationOptions } from "./pipelines/station/station.js";
export { type EvaluateOptions, evaluate } from "./pipelines/training/evaluate.js";
export { type Training, type TrainOptions, train } from "./pipelines/training/train.js";
export { type DiagnosisInputs, resultPage, unitResult, writeResult } from "./pipelines/unit-result.js";
export type {
  Board,
  BoardDraft,
  CopperLayer,
  Cover,
  Face,
  Hole,
  Point,
  Polygon,
  Port,
  Via,
} from "./src/board/board.js";
export { findPorts } from "./src/board/feeds.js";
export type { Defect, DefectKind, Labels, Region } from "./src/board/labels.js";
export type { BenchError } from "./src/diagnosis/bench/report.js";
export type { Beam } from "./src/em/farfield/beam.js";
export type { Pattern, PatternPower } from "./src/em/farfield/pattern.js";
export type { Ellipse } from "./src/em/farfield/polarisation.js";
export type { Radiation } from "./src/em/farfield/radiation.js";
export type { ValidRegion } from "./src/em/farfield/validity.js";
export type { Mesh } from "./src/em/mesh/mesh.js";
export type { Currents } from "./src/em/sources/model.js";
export { type Antenna, readAntenna } from "./src/formats/antenna.js";
export { readLabels } from "./src/formats/board/labels.js";
export { type BoardReadOptions, type ImportedBoard, importBoard, readBoard } from "./src/formats/board/read.js";
export { writeBoard, writeLabels } from "./src/formats/board/write.js";
export { readMesh } from "./src/formats/mesh/read.js";
export { writeCurrents } from "./src/formats/mesh/vtk.js";
export { writePatterns } from "./src/formats/pattern/write.js";
export { readPatterns, readPoints, readScan, type ScanPaths, type ScanReadOptions } from "./src/formats/scan/read.js";
export { writeScan } from "./src/formats/scan/write.js";
export type { Positioner, Receiver, TravelLimits, Tuning } from "./src/instruments/common/instrument.js";
export { setThreads } from "./src/numerics/kernels/threads.js";
export { describeBackend } from "./src/numerics/linalg/backend.js";
export type { ComplexVector } from "./src/numerics/linalg/matrix.js";
export type { Complex } from "./src/numerics/linalg/vector.js";
export type { Vector3 } from "./src/numerics/vector3.js";
export { InputError } from "./src/runtime/errors.js";
export { type GcodeOptions, gcodeText } from "./src/sampling/gcode.js";
export type { Sampler } from "./src/sampling/sampler.js";
export type { Box, Component, CoordinateSystem, FieldMap, PointSet, Scan } from "./src/scan/scan.js";
export { selectFrequency } from "./src/scan/select.js";
