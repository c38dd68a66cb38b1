// An argument beats a marker, so input that lands on `user = Dependency(CurrentUser)` would let a request name
// its own user. These rules keep it from such places, and from those where one cannot be ruled out.
import { findName } from './methods.js';
import { hasNoSource, parameterOfFunction, parameterOfMember, type FirstParameter } from './parameters.js';

/** What of a caller's input a method may be given. */
export interface InputRule {
  /** If not, it is called with no argument. */
  readonly takesInput: boolean;
  /** Fields that a marker may fill. */
  readonly reserved: readonly string[];
  /** Set where any other field might be a marker's: the fields that are known not to be. */
  readonly only?: readonly string[];
  /** Why input is withheld that may well be meant for the method. Unset once the type has `inputFields` for it. */
  readonly doubt?: 'unreadable' | 'whole default' | { readonly fields: readonly string[] };
}

const ANY_INPUT: InputRule = { takesInput: true, reserved: [] };
const NO_INPUT: InputRule = { takesInput: false, reserved: [] };

/** What could be read of a function. It holds on to nothing of an instance. */
interface FunctionFacts {
  readonly parameter: FirstParameter | undefined;
  /** Its source is hidden, but its `length` shows that its first parameter has no default. */
  readonly isRequired: boolean;
}

/** The rules for the methods of one service type. */
export class InputRules {
  readonly #declared: object | undefined;
  readonly #inputFields: Readonly<Record<string, readonly string[]>>;
  /** Of the first object that `create` made. */
  #made: { readonly functions: Map<string, FunctionFacts>; readonly prototype: object | null } | undefined;

  constructor(declaredClass?: Function, inputFields: Readonly<Record<string, readonly string[]>> = {}) {
    this.#declared = declaredClass?.prototype as object | undefined;
    this.#inputFields = inputFields;
  }

  /** Reads what `create` made, before a `configure` hook can wrap it. */
  read(made: unknown): void {
    if (this.#made || typeof made !== 'object' || made === null) return;
    const functions = new Map<string, FunctionFacts>();
    const prototype = Object.getPrototypeOf(made) as object | null;
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(made))) {
      if (typeof value === 'function') functions.set(name, this.#factsOf(value, name, prototype));
    }
    this.#made = { functions, prototype };
  }

  /** The rule that the type's class gives, before anything is built. Undefined if only an instance can tell. */
  ofClass(name: string): InputRule | undefined {
    const parameter = parameterOfMember(this.#declared, name);
    return parameter && ruleOf([parameter], this.#fieldsOf(name), []);
  }

  /** False if the type's class, or else `service`, shows that the method has no parameter for it. */
  mayUseInput(name: string, service?: object): boolean {
    const method: unknown = service && Reflect.get(service, name);
    const parameter =
      parameterOfMember(this.#declared, name) ??
      (typeof method === 'function' ? parameterOfFunction(method) : undefined);
    return !parameter?.isAbsent && parameter?.whole !== 'marker';
  }

  /** `pathFields` are the parameters of its route, whose names the deployment chose and not the caller. */
  of(service: object, name: string, method: Function, pathFields: readonly string[] = []): InputRule {
    const prototype = Object.getPrototypeOf(service) as object | null;
    const called = this.#factsOf(method, name, prototype);
    const made = this.#made?.functions.get(name);
    const inner = [
      parameterOfMember(this.#declared, name),
      made?.parameter,
      parameterOfMember(this.#made?.prototype, name),
    ];
    const outer = [called.parameter, parameterOfMember(prototype, name)];
    const listed = this.#fieldsOf(name);
    const readings = [...inner, ...outer].filter((each) => each !== undefined);
    const rule = ruleOf(readings, listed, pathFields);
    // A wrapper that can be read says nothing of the function that `create` made.
    const isReadable = inner.some(Boolean) || (!made && outer.some(Boolean));
    if (isReadable || !rule.takesInput) return rule;

    const takesInput = (made ?? called).isRequired || (listed ?? []).length > 0;
    const only = takesInput ? [...(listed ?? []), ...pathFields] : [];
    return { takesInput, reserved: rule.reserved, only, doubt: listed ? undefined : 'unreadable' };
  }

  #factsOf(fn: Function, name: string, prototype: object | null): FunctionFacts {
    // Unbinding is slow, and a scoped service binds anew in each request, so it is left for where no class tells.
    const isShown = parameterOfMember(this.#declared, name) ?? parameterOfMember(prototype, name);
    const parameter = isShown && hasNoSource(fn) ? undefined : parameterOfFunction(fn);
    return { parameter, isRequired: !parameter && fn.length > 0 && hasNoSource(fn) };
  }

  #fieldsOf(method: string): readonly string[] | undefined {
    const name = findName(method, Object.keys(this.#inputFields));
    return name === undefined ? undefined : this.#inputFields[name];
  }
}

/** The strictest that any of the readings asks for. `listed` can clear a call, but never a marker. */
function ruleOf(
  readings: readonly FirstParameter[],
  listed: readonly string[] | undefined,
  pathFields: readonly string[],
): InputRule {
  if (readings.every(({ whole, fields }) => !whole && fields.length === 0)) return ANY_INPUT;
  if (readings.some(({ whole }) => whole === 'marker')) return NO_INPUT;
  const fields = readings.flatMap((reading) => reading.fields);
  const markers = fields.filter(([, kind]) => kind === 'marker').map(([name]) => name);
  const reserved = [...new Set(fields.map(([name]) => name))].filter(
    (name) => markers.includes(name) || !listed?.includes(name),
  );
  if (readings.some(({ whole }) => whole)) {
    if (listed?.length) return { takesInput: true, reserved, only: [...listed, ...pathFields] };
    return listed ? NO_INPUT : { ...NO_INPUT, doubt: 'whole default' };
  }
  const calls = reserved.filter((name) => !markers.includes(name));
  return { takesInput: true, reserved, doubt: listed || calls.length === 0 ? undefined : { fields: calls } };
}
