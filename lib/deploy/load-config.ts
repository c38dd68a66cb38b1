import { fileURLToPath } from 'node:url';
import type { Sections } from './file/merge.js';
import { readSections } from './file/read.js';
import { Problems } from './problems.js';

/** Files and folders, merged left to right. */
export type DeploymentFiles = string | URL | readonly (string | URL)[];

/** Deployment files, parsed and merged. Placeholders are resolved later, for the server that is run. */
export interface DeploymentConfig {
  /** The files that were read, in order. */
  readonly files: readonly string[];
  /** Every server, as `deployment.server`. */
  readonly servers: readonly string[];
}

const loaded = new WeakMap<object, Sections>();

/**
 * Reads and merges deployment files. Rejects with a `DeploymentError` that lists every fault of form.
 *
 * @example
 * const config = await loadConfig(['base.yaml', 'production.yaml']);
 */
export async function loadConfig(files: DeploymentFiles): Promise<DeploymentConfig> {
  const problems = new Problems();
  const sections = await sectionsOf(files, problems);
  problems.throwIfAny();
  const servers = [...sections.deployments].flatMap(([deployment, { servers }]) =>
    [...servers.keys()].map((server) => `${deployment}.${server}`),
  );
  const config = { files: [...sections.files], servers };
  loaded.set(config, sections);
  return config;
}

export async function sectionsOf(
  source: DeploymentConfig | DeploymentFiles,
  problems: Problems,
): Promise<Sections> {
  const known = typeof source === 'object' ? loaded.get(source) : undefined;
  if (known) return known;
  const files: unknown[] = [source].flat();
  if (files.length === 0 || !files.every((file) => typeof file === 'string' || file instanceof URL)) {
    throw new TypeError(
      'Expected one or more paths of deployment files, or the awaited result of loadConfig.',
    );
  }
  return readSections(
    files.map((file) => (file instanceof URL ? fileURLToPath(file) : file)),
    problems,
  );
}
