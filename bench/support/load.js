import autocannon from 'autocannon';

/**
 * Loads a server on loopback, after a warm-up, and returns its requests per second. Any failed request is an
 * error. Other options, such as `expectBody` and `headers`, go to autocannon.
 */
export async function requestsPerSecond({ port, path = '/', seconds = 3, warmupSeconds = 1, ...options }) {
  const load = async (duration) => {
    const url = `http://127.0.0.1:${port}${path}`;
    const result = await autocannon({ connections: 32, sampleInt: 100, ...options, url, duration });
    const { errors, non2xx, mismatches } = result;
    if (errors + non2xx + mismatches > 0 || result['2xx'] === 0) {
      const counts = `${result['2xx']} answers, ${errors} errors, ${non2xx} bad statuses, ${mismatches} wrong bodies`;
      throw new Error(`${url} failed under load: ${counts}.`);
    }
    return result['2xx'] / ((result.finish - result.start) / 1000);
  };
  if (warmupSeconds > 0) await load(warmupSeconds);
  return load(seconds);
}
