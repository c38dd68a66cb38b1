import { Resolvers } from '../../lib/core/building/resolvers.js';
import { tuning } from '../../lib/core/building/tuning.js';

tuning.hotAfter = 1;

// A checked plan must not change. Each node is frozen as building takes it over, so a write to one fails its spec.
// oxlint-disable-next-line typescript/unbound-method -- it is called with its `this` below
const { forNode } = Resolvers.prototype;
Resolvers.prototype.forNode = function (node) {
  const resolver = forNode.call(this, node);
  Object.freeze(Object.freeze(node).dependencies);
  return resolver;
};
