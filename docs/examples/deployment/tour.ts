export const STAFF_TOKEN = 'example-staff-token';

interface Step {
  readonly method: string;
  readonly path: string;
  readonly body?: string;
  readonly headers?: Record<string, string>;
}

const get = (path: string, headers = {}): Step => ({ method: 'GET', path, headers });
const post = (path: string, body: object | string): Step => ({
  method: 'POST',
  path,
  body: typeof body === 'string' ? body : JSON.stringify(body),
  headers: { 'content-type': 'application/json' },
});

const steps = [
  post('/api/v1/users', { name: 'Ada', email: 'ada@example.com' }),
  post('/api/v1/users', { name: 'Ada', email: 'ada@example.com' }),
  post('/api/v1/users', { name: '', email: 'nowhere' }),
  post('/api/v1/users', '{"name":'),
  get('/api/v1/users'),
  get('/api/v1/users', { authorization: `Bearer ${STAFF_TOKEN}` }),
  post('/api/v1/orders', { userId: 1, item: 'Kettle', cents: 4500 }),
  post('/api/v1/orders', { userId: 1, item: 'Piano', cents: 900_000 }),
  post('/api/v1/orders', { userId: 99, item: 'Kettle', cents: 4500 }),
  get('/api/v1/orders?userId=1'),
  get('/api/v1/orders/1'),
  get('/api/v1/orders/2'),
  get('/api/v1/orders/1/nothing'),
  get('/console/orders/1'),
  get('/console/missing.js'),
  get('/readyz'),
];

export interface Answer {
  readonly request: string;
  readonly status: number;
  readonly body: string;
}

/** Sends the same requests to whatever is at `url`. */
export async function tour(url: string): Promise<Answer[]> {
  const answers: Answer[] = [];
  for (const { path, ...init } of steps) {
    const response = await fetch(url + path, init);
    answers.push({ request: `${init.method} ${path}`, status: response.status, body: await response.text() });
  }
  return answers;
}
