/** Reads the files of a user's module for the bundler, so that each still knows where it lies once it is bundled. */
import { createHash } from 'node:crypto';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, type OnLoadResult, type Plugin } from 'esbuild';
import { packagePath } from '../../store/version.ts';
import { readText } from '../../store/versioned-file.ts';

const SOURCE_FILE = /\.([cm]?[jt]s|[jt]sx)$/;
const ASKS_ITS_PLACE = /import\s*\.\s*meta|__dirname|__filename|require\s*\.\s*resolve/;

export class Sources {
  /** The files that ask where they lie, by the variable that holds the answer. */
  private readonly placed = new Map<string, string>();

  readonly plugin: Plugin = {
    name: 'sources',
    setup: (builder) => builder.onLoad({ filter: SOURCE_FILE }, ({ path }) => this.load(path)),
  };

  /** One line of code that must run before the bundle. */
  declarations(): string {
    if (this.placed.size === 0) return '';
    const helper = JSON.stringify(pathToFileURL(packagePath('dist/trial/load/file-place.js')).href);
    const variables = [...this.placed].map(([name, path]) => `const ${name} = squall$place(${JSON.stringify(path)}); `);
    return `import { filePlace as squall$place } from ${helper}; ${variables.sort().join('')}`;
  }

  private async load(path: string): Promise<OnLoadResult> {
    const source = { contents: readText(path), loader: 'default' } as const;
    if (!ASKS_ITS_PLACE.test(source.contents)) return source;
    const place = `squall$${createHash('sha256').update(path).digest('hex').slice(0, 16)}`;
    // Names can be replaced only in a whole build, so the file gets one to itself. `transform` would miss its tsconfig.
    const code = await build({
      entryPoints: [path],
      absWorkingDir: dirname(path),
      write: false,
      platform: 'node',
      sourcemap: 'inline',
      define: {
        'import.meta': `${place}.meta`,
        'require.resolve': `${place}.require.resolve`,
        __filename: `${place}.meta.filename`,
        __dirname: `${place}.meta.dirname`,
      },
      plugins: [{ name: 'source', setup: (builder) => builder.onLoad({ filter: /^/ }, () => source) }],
      logLevel: 'silent',
    }).then(
      ({ outputFiles }) => outputFiles[0]!.text,
      // The main build then finds the same error, and says where it is.
      () => '',
    );
    if (!code.includes(place)) return source;
    this.placed.set(place, path);
    return { contents: code, loader: 'js' };
  }
}
