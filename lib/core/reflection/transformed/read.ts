import { invalidArgument } from '../../errors/usage.js';
import { derive } from '../../keys/derived-key.js';
import { closeGeneric, typeArg } from '../../keys/generic.js';
import type { Key } from '../../keys/key.js';
import { named, value } from '../../keys/modifiers.js';
import { scopeKey } from '../../keys/scope-key.js';
import { UnusableType } from '../../keys/unusable-type.js';
import { constant } from './constant.js';
import { declaredType } from './declared-type.js';
import { type Descriptor, FORMAT_VERSION, type Versioned } from './format.js';

const unusable = new Map<string, UnusableType>();

export function assertReadable({ scopewire: version }: Versioned): void {
  if (version <= FORMAT_VERSION) return;
  throw invalidArgument(
    `This code was built by a newer scopewire: its types are in format ${version}, and this release reads up to ${FORMAT_VERSION}.`,
    'Upgrade scopewire, or build the code again with the release that runs it.',
  );
}

export function keyOfDescriptor(descriptor: Descriptor): Key {
  switch (descriptor[0]) {
    case 'type':
      return declaredType(descriptor[1], descriptor[2]);
    case 'constant':
      return constant(descriptor[1], descriptor[2]);
    case 'key':
      return descriptor[1] as Key;
    case 'generic':
      return closeGeneric(
        keyOfDescriptor(descriptor[1]),
        (descriptor.slice(2) as Descriptor[]).map(keyOfDescriptor),
      );
    case 'named':
      return named(keyOfDescriptor(descriptor[1]), descriptor[2]);
    case 'all':
    case 'optional':
    case 'lazy':
      return derive(descriptor[0], [keyOfDescriptor(descriptor[1])]);
    case 'nullable':
      return derive('optional', [keyOfDescriptor(descriptor[1])], null);
    case 'itself':
      return derive('argument', [keyOfDescriptor(descriptor[1])]);
    case 'argument':
      return typeArg(descriptor[1]);
    case 'instance':
      return derive('instanceOf', [typeArg(descriptor[1])]);
    case 'scope':
      return scopeKey.current;
    case 'default':
      return value(undefined);
    case 'problem': {
      const [, type, message, instead] = descriptor;
      if (instead) return keyOfDescriptor(instead);
      // A marker is evaluated again after each wait, and must give the same key.
      if (!unusable.has(message)) unusable.set(message, new UnusableType(type, message));
      return unusable.get(message)!;
    }
  }
}
