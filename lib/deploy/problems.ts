/** A place in a deployment file, or in the code that made a definition. */
export interface Position {
  readonly file: string;
  /** From 1. Absent when the whole file is at fault. */
  readonly line?: number;
  readonly column?: number;
}

/** One thing that is wrong with a deployment, and where. */
export interface DeploymentProblem extends Position {
  readonly message: string;
  /** Of a hazard that `strict` refused: the code that its warning would have. */
  readonly code?: string;
}

/**
 * Everything that is wrong with a deployment, found before anything listens.
 *
 * @example
 * if (error instanceof DeploymentError) for (const { file, line, message } of error.problems) annotate(file, line, message);
 */
export class DeploymentError extends Error {
  override readonly name = 'DeploymentError';
  readonly problems: readonly DeploymentProblem[];

  constructor(problems: readonly DeploymentProblem[]) {
    const count = problems.length === 1 ? 'a problem' : `${problems.length} problems`;
    const lines = problems.map(
      (problem) => `  ${place(problem)}: ${problem.message}${problem.code ? ` (${problem.code})` : ''}`,
    );
    super([`The deployment has ${count}:`, ...lines].join('\n'));
    this.problems = problems;
  }
}

/** The caller asked for a file or a server that is not there; the command exits with 2 for these. */
export class NotFoundError extends DeploymentError {
  readonly usage = true;
}

export function place({ file, line, column }: Position): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}

interface Entry {
  readonly problem: DeploymentProblem;
  readonly missingValue: boolean;
}

/** Collects problems so that they can be reported together, each once. */
export class Problems {
  readonly #entries = new Map<string, Entry>();

  get size(): number {
    return this.#entries.size;
  }

  add(at: Position, message: string, code?: string): undefined {
    this.#add({ ...at, message, ...(code && { code }) }, false);
  }

  /** A value that this environment lacks, which matters only to a server that needs it. */
  addMissingValue(at: Position, message: string): undefined {
    this.#add({ ...at, message }, true);
  }

  include(other: Problems, { needed = true } = {}): void {
    for (const [id, entry] of other.#entries) {
      if (needed || !entry.missingValue) this.#entries.set(id, entry);
    }
  }

  throwIfAny(): void {
    if (this.size === 0) return;
    const problems = [...this.#entries.values()].map((entry) => entry.problem);
    throw new DeploymentError(problems.sort(byPosition));
  }

  #add(problem: DeploymentProblem, missingValue: boolean): void {
    this.#entries.set(`${place(problem)} ${problem.message}`, { problem, missingValue });
  }
}

function byPosition(a: Position, b: Position): number {
  if (a.file !== b.file) return a.file < b.file ? -1 : 1;
  return (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0);
}
