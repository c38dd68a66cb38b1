/** A property of a factory whose key is no class: the class of what it makes, whose methods can then be checked. */
export const MADE_CLASS = /* @__PURE__ */ Symbol.for('scopewire.madeClass');
