import { blameFile, InputError, type InputLocation } from "../runtime/errors.js";

/** Runs code that knows no files, and names the file in its errors. */
export function inFile<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw blameFile(error, file);
  }
}

/** A problem on a line of a file, counted from 1. */
export function errorAt({ file }: InputLocation, line: number, problem: string, remedy: string): InputError {
  return new InputError(problem, remedy, { file, place: `line ${line}` });
}

/** Runs code that knows no lines, and names the line, counted from 1, in its errors. */
export function atLine(line: number, work: () => void): void {
  try {
    work();
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.problem, error.remedy, { place: `line ${line}` }) : error;
  }
}

/** What some work gives, or `undefined` if it refuses its input. */
export function unlessRefused<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Returns a function that adds to a running total, and throws `refusal` once that passes `limit`. */
export function budget(limit: number, refusal: () => InputError): (amount: number) => void {
  let total = 0;
  return (amount) => {
    total += amount;
    if (total > limit) throw refusal();
  };
}
