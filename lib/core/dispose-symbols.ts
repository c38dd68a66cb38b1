// Before version 24, Node adds these two symbols to its main context only, so a sandbox such as Jest's may lack
// them. They get the values that Node gives them, under which its own objects keep their disposers.
for (const name of ['asyncDispose', 'dispose']) {
  // `Reflect.defineProperty` does not throw where the intrinsics are frozen.
  if (!(name in Symbol)) Reflect.defineProperty(Symbol, name, { value: Symbol.for(`nodejs.${name}`) });
}
