let isForbidden = false;
let serial = 0;

/** The values that generated code uses. Its source holds only their indices, never a user's name or text. */
export class Table {
  readonly #values: unknown[] = [];
  readonly #indices = new Map<unknown, number>();

  /** The name under which the code sees a value. */
  use(value: unknown): string {
    // A map would take -0 for 0.
    let index = value === 0 ? undefined : this.#indices.get(value);
    if (index === undefined) this.#indices.set(value, (index = this.#values.push(value) - 1));
    return `t${index}`;
  }

  /** The value of an expression over this table. `undefined` where the runtime forbids generated code. */
  evaluate(expression: string): unknown {
    const source = [
      // Equal sources would share what the engine learns about them.
      `'use strict'; // ${serial++}`,
      ...this.#values.map((_, index) => `const t${index} = table[${index}];`),
      `return ${expression};`,
    ].join('\n');
    try {
      // oxlint-disable-next-line typescript/no-implied-eval -- the source holds no text from outside this folder
      return (new Function('table', source) as (table: unknown[]) => unknown)(this.#values);
    } catch (error) {
      if (!(error instanceof EvalError)) throw error;
      isForbidden = true;
      return undefined;
    }
  }
}

export function mayGenerateCode(): boolean {
  return !isForbidden;
}
