import type { EmitOptions } from './emit/descriptors.js';
import type { Insertion } from './emit/insertions.js';
import { isAlreadyTransformed, Output } from './emit/output.js';
import { Rewriter } from './emit/rewriter.js';
import { walk } from './emit/walk.js';
import type { Inputs } from './source/inputs.js';
import type { Project } from './source/project.js';
import { Names } from './types/names.js';

export interface Transformed {
  /** In order. Empty when the file needs nothing. */
  readonly insertions: readonly Insertion[];
  /** The other files that the result depends on. */
  readonly inputs: Inputs;
}

/** Works out what to add to a TypeScript file, given its text with no byte-order mark. */
export function transform(project: Project, path: string, text: string, options: EmitOptions): Transformed {
  const module = project.moduleWithText(path, text);
  const names = new Names(project, module);
  const output = new Output(module);
  if (!isAlreadyTransformed(module))
    walk(module.checked(), module.scope, new Rewriter(names, output, options));
  module.trim();
  return { insertions: output.finish(), inputs: names.inputs };
}
