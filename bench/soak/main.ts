import { parseArgs } from 'node:util';
import { startPostgres } from '../../docs/examples/support/postgres.js';
import { judge, n, type Check } from './checks.js';
import { judgeJobs, soakJobs } from './jobs.js';
import { FAULTS } from './plan.js';
import { soak } from './run.js';

const FRAMEWORKS = ['express', 'koa', 'bullmq'] as const;
const USAGE = `Usage: npm run soak -- [--short] [--only <framework>] [--break <fault>]

  --short  3,000 requests to each framework instead of 100,000, and 1,000 jobs instead of 10,000
  --only   ${FRAMEWORKS.join(', ')}
  --break  build a mistake into the server, to see a check fail:
           ${FAULTS.join(', ')}`;

function oneOf<T extends string>(known: readonly T[], given: string | undefined): T | undefined {
  const found = known.find((name) => name === given);
  if (given !== undefined && !found) throw new Error(`"${given}" is not one of ${known.join(', ')}.`);
  return found;
}

function readOptions() {
  try {
    const [flag, word] = [{ type: 'boolean' }, { type: 'string' }] as const;
    const { values } = parseArgs({ options: { short: flag, help: flag, only: word, break: word } });
    return { ...values, only: oneOf(FRAMEWORKS, values.only), fault: oneOf(FAULTS, values.break) };
  } catch (error) {
    console.error(`${(error as Error).message}\n\n${USAGE}`);
    process.exit(2);
  }
}

const { short, help, only, fault } = readOptions();
if (help) {
  console.log(USAGE);
  process.exit(0);
}

const size = short ? { requests: 3000, rounds: 5 } : { requests: 100_000, rounds: 10 };
const jobSize = short ? { jobs: 1000, interruptions: 2 } : { jobs: 10_000, interruptions: 10 };
const connections = 100;
const postgres = await startPostgres();
const setup = { fault, databaseUrl: postgres.url };

async function run(framework: (typeof FRAMEWORKS)[number]): Promise<Check[]> {
  if (framework === 'bullmq') {
    console.log(
      `\nbullmq: ${n(jobSize.jobs)} jobs, through ${jobSize.interruptions} shutdowns that time out`,
    );
    return judgeJobs(await soakJobs({ ...jobSize, ...setup }));
  }
  console.log(
    `\n${framework}: ${n(size.requests)} requests over ${connections} connections, then SIGTERM under load`,
  );
  return judge(await soak(framework, { ...size, connections, ...setup }));
}

try {
  for (const framework of only ? [only] : FRAMEWORKS) {
    for (const { name, passed, figures } of await run(framework)) {
      console.log(`  ${passed ? 'ok  ' : 'FAIL'}  ${name.padEnd(26)} ${figures}`);
      if (!passed) process.exitCode = 1;
    }
  }
} finally {
  await postgres.stop();
}
