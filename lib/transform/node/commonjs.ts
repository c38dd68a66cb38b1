import Module from 'node:module';
import { isTransformable } from '../source/files.js';
import { loadTransformed } from './loader.js';
import { answerNextRead } from './reread.js';

interface Loadable {
  load(this: Loadable, filename: string): void;
}

/** Transforms what `require` loads through tsx, whichever of the two was set up first. */
export function hookRequire(): void {
  const prototype = Module.prototype as unknown as Loadable;
  // oxlint-disable-next-line typescript/unbound-method
  const { load } = prototype;
  prototype.load = function (filename) {
    const path = filename.replace(/\?.*/, '');
    if (!isTransformable(path)) return load.call(this, filename);
    const withdraw = answerNextRead(path, () => loadTransformed(path, 'require'));
    try {
      load.call(this, filename);
    } finally {
      withdraw();
    }
  };
}
