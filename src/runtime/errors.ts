/** Where a problem lies. `place` is a line ("line 12"), a JSON path ("vias[3].x") or an option ("box"). */
export interface InputLocation {
  readonly file?: string;
  readonly place?: string;
}

/** A problem that the user can mend. The command line prints it without a stack and exits with status 2. */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly problem: string;
  readonly remedy: string;
  readonly location: InputLocation;

  /** `problem` is a clause without a full stop; `remedy` is a whole sentence. */
  constructor(problem: string, remedy: string, location: InputLocation = {}) {
    const where = [location.file, location.place].filter(Boolean).join(", ");
    super(`${where && `${where}: `}${problem}. ${remedy}`);
    this.problem = problem;
    this.remedy = remedy;
    this.location = location;
  }
}

/** Names the file in an `InputError` from code that knows no files. Any other error comes back unchanged. */
export function blameFile(error: unknown, file: string): unknown {
  if (!(error instanceof InputError) || error.location.file) return error;
  return new InputError(error.problem, error.remedy, { ...error.location, file });
}
