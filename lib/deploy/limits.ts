/** Bounds on a deployment file, far above real use. docs/deployment-file.md states them. */
export const limits = {
  fileBytes: 4 * 1024 * 1024,
  nesting: 100,
  /** Values that aliases may add to one file, and that one value may hold once `@cfg` is resolved. */
  expandedValues: 1_000_000,
  placeholderDepth: 32,
  resolvedLength: 1024 * 1024,
} as const;
