/** Calls `listener` after the next assignment to a property, and is then gone. Too slow for every request. */
export function watchAssignment<T extends object>(target: T, key: keyof T, listener: () => void): void {
  const current = target[key];
  Reflect.defineProperty(target, key, {
    configurable: true,
    enumerable: true,
    get: () => current,
    set(value: T[keyof T]) {
      delete target[key];
      target[key] = value;
      listener();
    },
  });
}
