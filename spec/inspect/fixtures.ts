import { all, DependencyConfigurator, generic, injected, lazy, token, typeArg, type Key } from 'scopewire';

export const SECRET = 'hunter2-secret';

const never = () => {
  throw new Error('Nothing may be built.');
};

/** One of each thing that a graph can show, with no problem in it. */
export function application() {
  class User {}
  const di = new DependencyConfigurator()
    .addSingleton('Url', { useValue: SECRET })
    .addSingleton('Pool', { inject: ['Url'], useFactory: async (_url) => never() })
    .addScoped('Transaction', { inject: ['Pool'], useFactory: never })
    .addSingleton('Plugin', { useFactory: never, multi: true });
  const Repository = token('Repository');
  di.addScoped(Repository, { inject: [typeArg(0), 'Transaction'], useFactory: never });
  di.addTransient('Users', {
    inject: [generic(Repository, User), all('Plugin'), lazy('Pool')],
    useFactory: never,
  });
  di.resolveSync(injected(['Users'], function listUsers(_users) {}));
  return di;
}

/** Singletons with these needs. */
export function wired(needs: Record<string, Key[]>) {
  const di = new DependencyConfigurator();
  for (const [name, inject] of Object.entries(needs)) di.addSingleton(name, { inject, useFactory: never });
  return di;
}

/** Five layers, in which each provider needs two of the layer below, and every third one needs `Logger`. */
export function layered(size: number) {
  const width = size / 5;
  const needs: Record<string, Key[]> = { Logger: [] };
  for (let index = 0; index < size; index++) {
    const below = index - (index % width) - width;
    const needed = below < 0 ? [] : [index - width, below + ((index * 7 + 3) % width)];
    needs[`Service${index}`] = [...needed.map((at) => `Service${at}`), ...(index % 3 ? [] : ['Logger'])];
  }
  return wired(needs);
}

export const AWKWARD_NAMES = [
  '</script><script>document.title = "ran"</script>',
  '<img src=x onerror="document.title = `ran`">',
  '<!--<script>',
  'say "hello" \\N \\',
  '"]; extra [label="x',
  "it's &amp; &lt;b&gt; #quot;",
  "$& $' {{script}} <!--style-->",
  '**bold** %%{init: {}}%% direction TB',
  'Größe 注文 🧾',
];

/** Each awkward name needs the next, and the last one is missing, so that a problem quotes them too. */
export function awkward() {
  return wired(
    Object.fromEntries(AWKWARD_NAMES.slice(1).map((next, index) => [AWKWARD_NAMES[index], [next]])),
  );
}
