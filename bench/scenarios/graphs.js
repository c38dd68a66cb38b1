// A graph is plain data: `providers`, each after those that it needs; the `entries` that the timed loop asks
// for in turn; and `others`, which are asked for once beforehand. A provider's `name` is that of a variable
// that holds an instance, and its `type` that of its class.

function provider(lifetime, type, needs = [], traits = {}) {
  return { lifetime, type, name: type[0].toLowerCase() + type.slice(1), needs, ...traits };
}

const singleton = (...rest) => provider('singleton', ...rest);
const scoped = (...rest) => provider('scoped', ...rest);
const transient = (...rest) => provider('transient', ...rest);
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** The value that each scope is given. */
export const request = provider('value', 'Request');

/** What `entry` is built from within a scope, itself last: no singleton, and not the request. */
export function builtInScope(entry) {
  if (entry.lifetime === 'singleton' || entry === request) return [];
  return [...new Set([...entry.needs.flatMap(builtInScope), entry])];
}

function graphOf(entries, { others = [], inScope = false, taught = false } = {}) {
  const providers = new Set();
  const add = (each) => {
    if (each === request || providers.has(each)) return;
    each.needs.forEach(add);
    providers.add(each);
  };
  [...others, ...entries].forEach(add);
  return { providers: [...providers], entries, others, inScope, taught };
}

function otherFeature(index, perRequest) {
  const client = singleton(`Client${index}`);
  const store = scoped(`Store${index}`, [client, ...perRequest]);
  const mapper = transient(`Mapper${index}`, [client]);
  return [client, store, mapper, scoped(`Handler${index}`, [store, mapper, client])];
}

const otherFeatures = (count, perRequest) =>
  times(count / 4, (index) => otherFeature(index, perRequest)).flat();

/** Each controller has 6 scoped, 2 transient and 3 singleton dependencies; five of them are its alone. */
export function application({ controllers = 1, others = 0, async = false } = {}) {
  const config = singleton('Config');
  const logger = singleton('Logger', [config]);
  const pool = singleton('Pool', [config]);
  const transaction = scoped('Transaction', [pool], { disposable: true, async });
  const audit = scoped('Audit', [scoped('CurrentUser', [request]), logger]);
  const entries = times(controllers, (index) => {
    const orders = scoped(`Orders${index}`, [transaction]);
    const customers = scoped(`Customers${index}`, [transaction]);
    const validator = transient(`Validator${index}`, [config]);
    const service = scoped(`Service${index}`, [orders, customers, validator]);
    return scoped(`Controller${index}`, [service, audit, transient(`Presenter${index}`, [logger])]);
  });
  return graphOf(entries, { others: otherFeatures(others, [request]), inScope: true });
}

const controllerMembers = (holder) =>
  `async place(id) { return this; } get transaction() { return this.${holder}.transaction; }`;

/**
 * The request that the README teaches: a transaction that is opened, committed and released, three closed forms of
 * one generic repository, and three scoped services under a controller, whose method is awaited.
 */
export function taughtApplication({ controllers = 1, others = 0 } = {}) {
  const config = singleton('Config');
  const logger = singleton('Logger', [config]);
  const pool = singleton('Pool', [config], { members: 'async connect() { return new Transaction(this); }' });
  const transaction = scoped('Transaction', [pool], {
    disposable: true,
    async: true,
    opens: 'pool.connect()',
    members: 'async commit() { disposals.commits++; }',
  });
  const [users, orders, products] = ['User', 'Order', 'Product'].map((model) =>
    scoped(`${model}Repository`, [transaction], { model }),
  );
  const entries = times(controllers, (index) => {
    const services = [
      scoped(`Accounts${index}`, [users, logger]),
      scoped(`Checkout${index}`, [orders, products, config]),
      scoped(`Catalog${index}`, [products, logger]),
    ];
    return scoped(`Controller${index}`, services, {
      members: controllerMembers(`accounts${index}.userRepository`),
    });
  });
  // Every request has a transaction, so only the top of each other feature is asked for.
  const handlers = times(others / 4, (index) => ({
    ...otherFeature(index, [transaction]).at(-1),
    members: controllerMembers(`store${index}`),
  }));
  return graphOf(entries, { others: handlers, inScope: true, taught: true });
}

export function transientTree() {
  const left = transient('Left', [transient('LeafA'), transient('LeafB')]);
  const middle = transient('Middle', [transient('LeafC'), singleton('Config')]);
  const right = transient('Right', [transient('LeafD'), singleton('Logger')]);
  return graphOf([transient('Tree', [left, middle, right])]);
}

export function singletons(count) {
  return graphOf(times(count, (index) => singleton(`Service${index}`)));
}

/** Ten layers. Above the first, each singleton needs three of the layer below. */
export function layeredSingletons(count) {
  const width = count / 10;
  const layers = [];
  for (let depth = 0; depth < 10; depth++) {
    const below = layers.at(-1);
    const needs = (index) => (below ? [0, 1, 7].map((step) => below[(index + step) % width]) : []);
    layers.push(times(width, (index) => singleton(`Layer${depth}Service${index}`, needs(index))));
  }
  return graphOf(layers.flat());
}
