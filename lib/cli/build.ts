import { projectsOf } from '../transform/build/projects.js';
import { rewriteOutput } from '../transform/build/rewrite-output.js';
import { InstalledTypeScript } from '../transform/build/typescript.js';
import { assertInstalled, preloadParser, TRANSFORM_PEERS } from '../transform/peers.js';

const HELP = `Usage: scopewire build [tsc options]

Runs the project's own tsc, and writes its JavaScript with the type transform applied.
The layout, the declarations and the type errors are those of tsc.

  -p, --project <path>   the tsconfig.json to build, or its folder
  -b, --build [path...]  build projects and the ones they refer to
  -h, --help             show this text

Any other option of tsc works too, except --watch.`;

const BUILD_MODE = /^--?b(?:uild)?$/i;
/** Options that only `tsc --build` knows. */
const BUILD_OPTION = /^(?:-[vdf]|--(?:verbose|dry|force|clean|stopBuildOnErrors))$/i;
const WRITES_NOTHING = /^--(?:version|init|showConfig|listFilesOnly|all|dry|clean)$/i;
/** tsc's exit code when it found errors and wrote its output all the same. */
const EMITTED_WITH_ERRORS = 2;

/** `scopewire build`. Returns the exit code. */
export async function run(args: string[]): Promise<number> {
  if (args.includes('--help') || args.includes('-h')) {
    console.log(HELP);
    return 0;
  }
  if (args.some((arg) => /^--?w(?:atch)?$/i.test(arg))) {
    console.error('scopewire build has no watch mode. Use: node --watch --import scopewire/register app.ts');
    return 2;
  }
  try {
    assertInstalled('scopewire build', TRANSFORM_PEERS);
    await preloadParser();
    return await build(args);
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    return 1;
  }
}

async function build(args: readonly string[]): Promise<number> {
  const typescript = new InstalledTypeScript();
  const compiler = typescript.openCompiler();
  try {
    const isBuildMode = BUILD_MODE.test(args[0] ?? '');
    const commandLine = compiler.parseCommandLine(
      isBuildMode ? args.slice(1).filter((arg) => !BUILD_OPTION.test(arg)) : args,
    );
    const code = await typescript.run(args);
    if (commandLine.errors.length > 0) return 2;

    const writesNothing = args.some((arg) => WRITES_NOTHING.test(arg) || arg === (isBuildMode ? '-d' : '-v'));
    if (!writesNothing && (code === 0 || code === EMITTED_WITH_ERRORS)) {
      for (const { configuration, tsconfig } of projectsOf(compiler, commandLine, isBuildMode)) {
        rewriteOutput(compiler, configuration, tsconfig);
      }
    }
    return code === 0 ? 0 : 1;
  } finally {
    compiler.close();
  }
}
