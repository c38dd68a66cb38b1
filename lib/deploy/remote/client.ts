import type { HttpMethod, RemoteClient, RemoteContext } from '../definitions.js';
import { httpMethod } from '../routes/conventions.js';
import { bySpecificity, routePath, type Matcher } from '../routes/path.js';
import type { Publisher, Remote } from './publisher.js';
import { Transport, type ClientContext, type Destination } from './transport.js';

type Call = RemoteClient[string];

/** A client with a method for each route of the publishers, and `request` for any other path. */
export function createClient(
  remote: Remote,
  knownMethods: readonly string[] | undefined,
  context: ClientContext,
): { client: RemoteClient; request: RemoteContext['request'] } {
  const transport = new Transport(remote, context);
  // Each method rotates by itself, or two that are called in turn would each stay with one publisher.
  const rotating = (): ((destinations: Destination[], input: unknown) => Promise<unknown>) => {
    let turn = -1;
    return (destinations, input) => {
      turn = (turn + 1) % destinations.length;
      return transport.call([...destinations.slice(turn), ...destinations.slice(0, turn)], input);
    };
  };

  const method = (name: string): Call => {
    const send = rotating();
    let destinations: Destination[] | undefined;
    return async (input) => {
      destinations ??= remote.publishers.flatMap((publisher) => {
        const route = publisher.router.routes.find((each) => each.name === name);
        return route ? destination(publisher, route.verb, route.segments) : [];
      });
      if (destinations.length > 0) return send(destinations, input);
      throw new Error(
        `${name} of the remote service "${remote.name}" has no route. Give it a custom one, or stop hiding it.`,
      );
    };
  };

  const sendRequest = rotating();
  const request: RemoteContext['request'] = async (verbText, path, input) => {
    const [verb, segments] = [httpMethod.parse(verbText), routePath.parse(path)];
    if (!verb || !segments)
      throw new TypeError(`Expected ${verb ? routePath.expected : httpMethod.expected}.`);
    return sendRequest(
      remote.publishers.map((publisher) => destination(publisher, verb, segments)),
      input,
    );
  };

  const routed = remote.publishers.flatMap(({ router }) => router.routes.map((route) => route.name));
  // The container would call a `dispose` of the client, and `await` a `then`.
  const unrouted = (knownMethods ?? []).filter((name) => name !== 'dispose' && name !== 'then');
  const client = Object.fromEntries([...unrouted, ...routed].map((name) => [name, method(name)]));
  return { client: knownMethods ? client : ignoringCase(client), request };
}

function destination(publisher: Publisher, verb: HttpMethod, segments: Matcher['segments']): Destination {
  const overlaps = (other: Matcher): boolean =>
    other.segments.every(({ kind, text }, index) => {
      const own = segments[index];
      return kind !== 'literal' || own?.kind !== 'literal' || own.text.toLowerCase() === text.toLowerCase();
    });
  const moreSpecific = publisher.served.filter(
    (other) => overlaps(other) && bySpecificity(other, { verb, segments }) < 0,
  );
  return { publisher, verb, segments, moreSpecific };
}

/** With no class to tell how a method is spelled, `Login` in the file has to answer to `login`. */
function ignoringCase(client: RemoteClient): RemoteClient {
  const folded = new Map(Object.entries(client).map(([name, call]) => [name.toLowerCase(), call]));
  return new Proxy(client, {
    get: (target, name): unknown => Reflect.get(target, name) ?? folded.get(String(name).toLowerCase()),
  });
}
