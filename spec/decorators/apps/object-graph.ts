/**
 * An object graph as data: each object's class and fields, and a number for one that was met before. A proxy counts
 * as the object behind it, so objects are told apart by a mark that is written through to them.
 */
export function objectGraph(root: unknown): unknown {
  const mark = Symbol('mark');
  let count = 0;
  function describe(value: unknown): unknown {
    if (typeof value !== 'object' || value === null) return value === undefined ? '(undefined)' : value;
    if (Array.isArray(value)) return value.map(describe);
    const known: unknown = Reflect.get(value, mark);
    if (known !== undefined) return `#${known as number}`;
    Reflect.set(value, mark, ++count);
    const name = `${value.constructor.name} #${count}`;
    const fields = Object.getOwnPropertyNames(value).sort();
    return {
      [name]: Object.fromEntries(fields.map((field) => [field, describe(Reflect.get(value, field))])),
    };
  }
  return describe(root);
}
