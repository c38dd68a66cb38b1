/** A command, and what it must do. With no `prints` or `fails`, it must only end well. */
export interface Step {
  /** Files to write first. */
  write?: Record<string, string>;
  /** Words, split at spaces. A word such as `bun` or `node22` stands for that program in spec/runtimes. */
  run: string;
  /** It must end well, with each of these in its output. */
  prints?: (string | RegExp)[];
  /** It must fail, with each of these in its output. */
  fails?: (string | RegExp)[];
}

/** A project that a team might have, into which the packed package is installed. */
export interface Row {
  name: string;
  /** The entries of the table in docs/support.md that it stands for. */
  shows: string[];
  /** What it has before scopewire, as for `npm install`. */
  packages: string;
  /** More for its package.json, which is otherwise what `npm init -y` writes. */
  manifest?: object;
  packageManager?: 'pnpm' | 'yarn';
  files?: Record<string, string>;
  steps: Step[];
}

export const json = (value: unknown) => JSON.stringify(value, undefined, 2);
