/** Shows the bundle of a user's module to a debugger or to coverage, if one of them is at work. */
import { realpathSync } from 'node:fs';
import { SourceMap, type SourceMapPayload, type SourceMapping } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { sourceMapComment } from '../../programs/loader/debuggable.ts';
import { inspection } from '../../programs/loader/inspection.ts';
import { isInstalled } from '../../programs/loader/packages.ts';

const MAP_START = '//# sourceMappingURL=data:application/json;base64,';

/** The text to load from the file `temporary`, for the bundle of `entry`. */
export function inspectedBundle(text: string, temporary: string, entry: string): string {
  const { isDebugging, noteScript } = inspection;
  if (!isDebugging && !noteScript) return text;
  const at = text.lastIndexOf(MAP_START);
  const made: SourceMapPayload = JSON.parse(Buffer.from(text.slice(at + MAP_START.length), 'base64').toString());
  const map = { ...made, sourceRoot: '', sources: made.sources.map((source) => new URL(source, made.sourceRoot).href) };
  // By default VS Code reads only the maps of JavaScript files in the workspace, so the bundle takes such a name.
  if (!noteScript)
    return `${text.slice(0, at)}//# sourceURL=${pathToFileURL(entry).href}.bundle.js\n${sourceMapComment(map)}`;
  const sourceMap = new SourceMap(map);
  const ending = noteScript({
    name: join(realpathSync(dirname(temporary)), basename(temporary)),
    text,
    sourceType: 'module',
    added: [],
    origin([line, column]) {
      const found = sourceMap.findEntry(line - 1, column - 1) as Partial<SourceMapping>;
      if (found.generatedLine !== line - 1 || !found.originalSource?.startsWith('file:')) return undefined;
      const file = fileURLToPath(found.originalSource);
      return isInstalled(file) ? undefined : { file, position: [found.originalLine! + 1, found.originalColumn! + 1] };
    },
  });
  return text + ending;
}
