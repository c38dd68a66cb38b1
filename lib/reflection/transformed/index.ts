export type Named<T, _Name extends string> = T;

export function keyOf<_T>(): never {
  throw new Error('keyOf<T>() ran without the type transform.');
}

export function markedKey<K>(argument: K): K {
  return argument;
}

export function transformedParameters(_target: Function): readonly never[] | undefined {
  return undefined;
}

export function transformedBaseArguments(_target: Function): readonly never[] | undefined {
  return undefined;
}
