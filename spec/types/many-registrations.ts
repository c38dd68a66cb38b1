/** A module that registers 1,000 classes, each needing the one before, and then makes one mistake. */
export function manyRegistrations(chainLength: number) {
  const classes = ['class S0 { s0 = 0; }'];
  const calls = ['.addSingleton(S0)'];
  for (let index = 1; index < 1000; index++) {
    const [name, needs] = [`S${index}`, `S${index - 1}`];
    const ownList = index % 3 === 0 ? `static inject = [${needs}] as const;` : '';
    classes.push(`class ${name} { ${ownList} constructor(readonly s${index}: ${needs}) {} }`);
    const forms = [
      `.addScoped(${name})`,
      `.addScoped(${name}, { inject: [${needs}] })`,
      `.addTransient(${name}, { inject: [${needs}], useFactory: async (given) => new ${name}(given) })`,
    ];
    calls.push(forms[index % 3]!);
  }
  return [
    "import { DependencyConfigurator } from 'scopewire';",
    ...classes,
    'const di = new DependencyConfigurator();',
    ...calls.map((call, index) => (index % chainLength === 0 ? `di${call}` : call)),
    '// @ts-expect-error the last one is still checked',
    '.addScoped(S999, { inject: [S0] });',
    'export const last: S999 = await di.scope().resolve(S999);',
  ].join('\n');
}
