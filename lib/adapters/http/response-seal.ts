import type { ServerResponse } from 'node:http';

const SEAL = Symbol('scopewire.seal');

interface Seal {
  ended: boolean;
  setHeader: ServerResponse['setHeader'];
  appendHeader: ServerResponse['appendHeader'];
  removeHeader: ServerResponse['removeHeader'];
}

type Sealable = ServerResponse & { [SEAL]?: Seal | undefined };

const headersSent: PropertyDescriptor = {
  configurable: true,
  get(this: Sealable): boolean {
    return this[SEAL] !== undefined || Reflect.get(Object.getPrototypeOf(this), 'headersSent', this);
  },
};

const writableEnded: PropertyDescriptor = {
  configurable: true,
  get(this: Sealable): boolean {
    return this[SEAL]?.ended === true || Reflect.get(Object.getPrototypeOf(this), 'writableEnded', this);
  },
};

function refuse(): never {
  const error = new Error('Cannot change headers after they are sent to the client');
  throw Object.assign(error, { code: 'ERR_HTTP_HEADERS_SENT' });
}

/** Makes a response that is held back look sent, so that nothing answers twice or changes its headers. */
export function seal(res: Sealable, ended: boolean): void {
  const sealed = res[SEAL];
  if (sealed !== undefined) {
    sealed.ended ||= ended;
    return;
  }
  if (!(SEAL in res)) {
    Object.defineProperty(res, 'headersSent', headersSent);
    Object.defineProperty(res, 'writableEnded', writableEnded);
  }
  const { setHeader, appendHeader, removeHeader } = res as Omit<Seal, 'ended'>;
  res[SEAL] = { ended, setHeader, appendHeader, removeHeader };
  res.setHeader = res.appendHeader = res.removeHeader = refuse;
}

export function unseal(res: Sealable): void {
  const sealed = res[SEAL];
  if (sealed === undefined) return;
  res[SEAL] = undefined;
  res.setHeader = sealed.setHeader;
  res.appendHeader = sealed.appendHeader;
  res.removeHeader = sealed.removeHeader;
}
