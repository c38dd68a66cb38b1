import autocannon from 'autocannon';

/**
 * Loads a server on loopback for a `duration` in seconds, or with an `amount` of requests. Any failed request is an
 * error. Other options, such as `expectBody` and `headers`, go to autocannon.
 */
export async function load({ port, path = '/', ...options }) {
  const url = `http://127.0.0.1:${port}${path}`;
  const result = await autocannon({ connections: 32, sampleInt: 100, ...options, url });
  const { errors, non2xx, mismatches } = result;
  if (errors + non2xx + mismatches > 0 || result['2xx'] === 0) {
    const counts = `${result['2xx']} answers, ${errors} errors, ${non2xx} bad statuses, ${mismatches} wrong bodies`;
    throw new Error(`${url} failed under load: ${counts}.`);
  }
  return { answers: result['2xx'], seconds: (result.finish - result.start) / 1000 };
}

/** Takes the options of `load`, and warms the server up first. */
export async function requestsPerSecond({ seconds = 3, warmupSeconds = 1, ...options }) {
  if (warmupSeconds > 0) await load({ ...options, duration: warmupSeconds });
  const result = await load({ ...options, duration: seconds });
  return result.answers / result.seconds;
}
