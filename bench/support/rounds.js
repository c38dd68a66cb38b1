/**
 * Measures each cell once a round, one at a time, and returns a Map from cell to its samples in round order.
 * Each round starts further along the list, so that no cell always runs first.
 */
export async function interleave(cells, { rounds, measure, label = String }) {
  const samples = new Map(cells.map((cell) => [cell, []]));
  for (let round = 0; round < rounds; round++) {
    const start = Math.floor((round * cells.length) / rounds);
    const order = [...cells.slice(start), ...cells.slice(0, start)];
    for (const [index, cell] of order.entries()) {
      const step = `round ${round + 1}/${rounds}`;
      if (process.stderr.isTTY) {
        process.stderr.write(`\r\x1b[K${step}, cell ${index + 1}/${cells.length}: ${label(cell)}`);
      } else {
        process.stderr.write(index === 0 ? `${step} .` : '.');
      }
      samples.get(cell).push(await measure(cell));
    }
    process.stderr.write(process.stderr.isTTY ? '\r\x1b[K' : '\n');
  }
  return samples;
}
