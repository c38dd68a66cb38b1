import { existsSync, realpathSync } from 'node:fs';
import Module, { type LoadFnOutput, type LoadHookContext } from 'node:module';
import { assertInstalled, isInstalled, preloadParser, TRANSFORM_PEERS } from '../peers.js';
import { hookBun } from './bun.js';
import { hookRequire } from './commonjs.js';
import { replaceSource, type Setup } from './hooks.js';
import { loadTsx } from './tsx.js';

type Load = (url: string, context: LoadHookContext) => LoadFnOutput;

/** `registerHooks` came with Node 22.15. */
const hooks = Module as unknown as {
  register: typeof Module.register;
  registerHooks?: (hooks: {
    load: (url: string, context: LoadHookContext, next: Load) => LoadFnOutput;
  }) => unknown;
};

/** Makes this process load TypeScript with the transform: through tsx if it is installed, or else the runtime's stripping. */
export async function install(): Promise<void> {
  if (process.versions.bun !== undefined) {
    assertInstalled('scopewire/register', TRANSFORM_PEERS);
    return hookBun();
  }
  const nodeStripsTypes = Boolean(
    hooks.registerHooks && (process.features as { typescript?: unknown }).typescript,
  );
  const usesTsx = isInstalled('tsx') || !nodeStripsTypes;
  assertInstalled('scopewire/register', usesTsx ? [...TRANSFORM_PEERS, 'tsx'] : TRANSFORM_PEERS);
  await preloadParser();
  if (!usesTsx) return hookInThread('node');

  const tsx = await loadTsx(true);
  tsx.registerCommonJs();
  hookRequire();
  registerBeneath(() => tsx.registerEsm());
}

function setupFor(stripper: Setup['stripper']): Setup {
  const main = process.argv[1];
  return { stripper, entry: main !== undefined && existsSync(main) ? realpathSync(main) : undefined };
}

function hookInThread(stripper: Setup['stripper']): void {
  const setup = setupFor(stripper);
  hooks.registerHooks?.({
    load: (url, context, next) => replaceSource(url, context, next(url, context), setup),
  });
}

/**
 * The hook sees the source before tsx only if it is registered earlier and in the same way. tsx chooses
 * the way by its own rules, so this waits for its call and goes first.
 */
function registerBeneath(registerTsx: () => void): void {
  const { register, registerHooks } = hooks;
  const restore = (): unknown => Object.assign(hooks, { register }, registerHooks && { registerHooks });
  const before = <F extends Function>(original: F, ours: () => void): F =>
    new Proxy(original, {
      apply(target, self, args): unknown {
        restore();
        ours();
        return Reflect.apply(target, self, args);
      },
    });
  hooks.register = before(register, () => register('./hooks.js', import.meta.url, { data: setupFor('tsx') }));
  if (registerHooks) hooks.registerHooks = before(registerHooks, () => hookInThread('tsx'));
  try {
    registerTsx();
  } finally {
    restore();
  }
}
