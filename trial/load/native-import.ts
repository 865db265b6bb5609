/** Jest forbids `import()` in CommonJS, so the CommonJS build has Node itself load this one file. */
export function nativeImport(url: string): Promise<Record<string, unknown>> {
  return import(/* @vite-ignore */ url);
}
