import { parseArgs } from 'node:util';

export function refuse(message) {
  console.error(message);
  process.exit(2);
}

/** The command line, with `--help`. */
export function parse(usage, config) {
  try {
    const parsed = parseArgs({
      ...config,
      options: { ...config.options, help: { type: 'boolean', short: 'h' } },
    });
    if (!parsed.values.help) return parsed;
  } catch (error) {
    refuse(`${error.message}\n\n${usage}`);
  }
  console.log(usage);
  process.exit(0);
}

export function oneOf(kind, name, known) {
  if (!known.includes(name))
    refuse(`There is no ${kind} "${name}". Choose from: ${[...new Set(known)].join(', ')}.`);
  return name;
}

export function positive(flag, text, { whole = false } = {}) {
  const number = Number(text);
  const valid = number > 0 && (whole ? Number.isInteger(number) : Number.isFinite(number));
  if (!valid) refuse(`--${flag} takes a positive ${whole ? 'whole ' : ''}number, not "${text}".`);
  return number;
}
