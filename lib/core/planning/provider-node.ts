import { Failure } from '../errors/failure.js';
import { hookWithoutProvider, invalid } from '../errors/plan-problems.js';
import type { Key } from '../keys/key.js';
import { describeKind, keyName } from '../keys/key-name.js';
import { isClass } from '../reflection/classes.js';
import type { Provider } from '../registry/provider.js';
import {
  broken,
  ConstantNode,
  type Node,
  ProviderNode,
  ScopeValueNode,
  Trait,
  UnloadedNode,
} from './node.js';
import type { Plan } from './plan.js';
import { aliasTarget } from './recipe.js';
import { schemaOf } from './schema.js';
import type { Slot } from './slot.js';

/** Decides what kind of node a provider is. */
export function providerNode(plan: Plan, provider: Provider, key: Key): Node {
  const slot = plan.source.slots.of(provider, key);
  const built = slot.node === undefined || plan.isSurvey ? undefined : plan.source.builtSingleton(slot);
  if (built !== undefined) return builtSingleton(slot, key, built.value);

  const { levels } = plan.source.settings;
  if (provider.level !== undefined && !levels.includes(provider.level)) {
    const summary = `${keyName(key)} has the level ${provider.level}, which the configurator that includes it lacks.`;
    return broken(key, invalid(summary, `Add it to that configurator's levels: ${levels.join(', ')}.`));
  }

  switch (provider.kind) {
    case 'value': {
      const isFinished =
        provider.init === undefined && provider.commit === undefined && schemaOf(key) === undefined;
      if (isFinished && !hasHooks(plan, key)) return new ConstantNode(key, provider.target, slot);
      break;
    }
    case 'scope-value':
      return hasHooks(plan, key)
        ? broken(key, hookWithoutProvider(keyName(key)))
        : new ScopeValueNode(key, slot, false);
    case 'alias':
      return hasHooks(plan, key) ? hookedAlias(plan, provider, key) : new ProviderNode('alias', key, slot);
    case 'import':
      return new UnloadedNode(key, () => loadClass(provider), slot);
  }
  return new ProviderNode(provider.lifetime, key, slot);
}

function hasHooks(plan: Plan, key: Key): boolean {
  return plan.catalogue.hooksFor(key).length > 0;
}

/** What it needed no longer matters, so a late registration never has to plan it again. */
function builtSingleton(slot: Slot, key: Key, value: unknown): Node {
  const node = new ConstantNode(key, value, slot);
  node.traits = (slot.node?.traits ?? 0) & Trait.callsRoot;
  return node;
}

const hookedAliases = new WeakMap<Provider, Provider>();

/** Hooks run once for each instance, so the alias has to cache their result for as long as its target lives. */
function hookedAlias(plan: Plan, alias: Provider, key: Key): Node {
  const seen = new Set<Provider>();
  let target: Provider | undefined = alias;
  for (let at = key; target?.kind === 'alias' && !seen.has(target); target = plan.providerFor(at)) {
    seen.add(target);
    at = aliasTarget(target, at);
  }
  const { lifetime, level } = target ?? alias;
  let provider = hookedAliases.get(alias);
  if (provider?.lifetime !== lifetime || provider.level !== level) {
    hookedAliases.set(alias, (provider = { ...alias, lifetime, level, dispose: false }));
  }
  return new ProviderNode(lifetime, key, plan.source.slots.of(provider, key));
}

/** The latest attempt to load each provider's class. */
export const imports = new WeakMap<
  Provider,
  { readonly loading: Promise<void>; failed?: { thrown: unknown } }
>();

function loadClass(provider: Provider): Promise<void> {
  const earlier = imports.get(provider);
  if (earlier !== undefined && earlier.failed === undefined) return earlier.loading;
  const loading = importInto(provider);
  imports.set(provider, { loading });
  loading.catch((thrown: unknown) => imports.set(provider, { loading, failed: { thrown } }));
  return loading;
}

async function importInto(provider: Provider): Promise<void> {
  const loaded = await (provider.target as () => Promise<unknown>)();
  if (!isClass(loaded)) {
    const summary = `The import for ${keyName(provider.key)} gave ${describeKind(loaded)}, not a class.`;
    throw new Failure(
      invalid(summary, "Pick the class out of the module: import('./smtp.js').then((m) => m.SmtpMailer)."),
    );
  }
  provider.kind = 'class';
  provider.target = loaded;
}
