/** The part of `vm` that runs code in the program's own context. A new context would have the real clock. */
import { host } from '../runtime/host.ts';

type Options = string | { readonly filename?: string };

const refuseContext = (name: string) => (): never =>
  host.refuse(`vm.${name}`, 'Use vm.runInThisContext or new Function, which need no new context.');

/** Any other name would be taken for a file of the real machine, and left out of stack traces. */
function named(code: string, options?: Options): string {
  const filename = typeof options === 'string' ? options : options?.filename;
  return `${code}\n//# sourceURL=${(filename ?? 'evalmachine.<anonymous>').replace(/^(file:)?\/+|\s/g, '')}`;
}

function runInThisContext(code: string, options?: Options): unknown {
  // biome-ignore lint/security/noGlobalEval: running the program's code is what this function is for.
  return globalThis.eval(named(String(code), options));
}

class Script {
  readonly #code: string;
  readonly #options: Options | undefined;

  constructor(code: string, options?: Options) {
    this.#code = String(code).replace(/^#!/, '//');
    this.#options = options;
    // This throws the SyntaxError of code that does not compile.
    Function(this.#code);
  }

  runInThisContext(): unknown {
    return runInThisContext(this.#code, this.#options);
  }

  runInContext(): never {
    return refuseContext('Script.runInContext')();
  }

  runInNewContext(): never {
    return refuseContext('Script.runInNewContext')();
  }
}

export const vm = {
  Script,
  runInThisContext,
  createScript: (code: string, options?: Options) => new Script(code, options),
  compileFunction(
    code: string,
    parameters: readonly string[] = [],
    options?: { filename?: string; contextExtensions?: readonly object[] },
  ): unknown {
    if (options?.contextExtensions?.length) refuseContext('compileFunction with contextExtensions')();
    return runInThisContext(`(function (${parameters.join(', ')}) {${code}\n})`, options);
  },
  isContext: () => false,
  createContext: refuseContext('createContext'),
  runInContext: refuseContext('runInContext'),
  runInNewContext: refuseContext('runInNewContext'),
};
