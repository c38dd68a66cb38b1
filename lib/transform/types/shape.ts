import type { Target } from './names.js';

/** `typeof users`, which as a type argument stands for the value. */
export interface Constant {
  kind: 'constant';
  target: Extract<Target, { kind: 'declared' }>;
  written: readonly string[];
}

/** A type, reduced to what matters for a key. */
export type Shape =
  | { kind: 'nominal'; target: Target }
  | { kind: 'generic'; open: Shape; args: readonly Shape[] }
  | { kind: 'all' | 'optional' | 'lazy' | 'itself'; of: Shape }
  | { kind: 'named'; of: Shape; name: string }
  | { kind: 'type-parameter'; index: number }
  | { kind: 'scope' }
  | Constant
  /** These three tell generics apart, as in `Cache<string>`, but name nothing to inject. */
  | { kind: 'primitive'; name: string }
  | { kind: 'string'; text: string }
  | { kind: 'any' }
  /** `orNull` is the `T` of `T | null`, which has a key as a parameter's whole type, and nowhere else. */
  | { kind: 'unusable'; reason: string; orNull?: Shape };

export const unusable = (reason: string): Shape => ({ kind: 'unusable', reason });

/** Why a shape cannot be a key, if it cannot. */
export function flawOf(shape: Shape, asArgument = false): string | undefined {
  switch (shape.kind) {
    case 'unusable':
      return shape.reason;
    case 'primitive':
    case 'string':
    case 'any':
      return asArgument ? undefined : 'it does not say which value is meant';
    case 'constant':
      return asArgument ? undefined : `typeof ${shape.written.join('.')} has no name`;
    case 'generic':
      return shape.args.map((each) => flawOf(each, true)).find(Boolean);
    case 'named':
    case 'itself':
      return flawOf(shape.of, true);
    case 'all':
    case 'optional':
    case 'lazy':
      return flawOf(shape.of, asArgument);
    default:
      return undefined;
  }
}

export function hasConstant(shape: Shape): boolean {
  if (shape.kind === 'generic') return shape.args.some(hasConstant);
  return 'of' in shape ? hasConstant(shape.of) : shape.kind === 'constant';
}

export function optional(shape: Shape): Shape {
  return shape.kind === 'optional' ? shape : { kind: 'optional', of: shape };
}
