/**
 * Turns an ES module into the body of a generator, since `vm` has modules only behind a flag, and cannot evaluate one
 * twice. The generator first hands over its bindings, and runs the module's code when it is resumed. Each imported name
 * holds a function that reads the exporter's variable, so bindings stay live and cycles behave as they should.
 */
import { createRequire } from 'node:module';
import type * as Acorn from 'acorn';
import { type Binding, LINK, type ModuleShape } from '../guest/runtime/loader-host.ts';
import { applyEdits, type Edit, type Translation } from './edits.ts';
import { haltChecks, needsHaltChecks } from './halt-checks.ts';
import { inspection } from './inspection.ts';

// The parser is loaded only for a program that needs it.
const require = createRequire(import.meta.url);
const acorn = (): typeof Acorn => require('acorn');
const walk = (): typeof import('acorn-walk') => require('acorn-walk');

const DEFAULT = `${LINK}default`;

/** The variable that holds the getter of an imported name. A debugger needs the name itself for the value. */
const getterOf = (name: string): string => (inspection.isDebugging ? `${name}$get` : name);

export interface EsModule extends Translation {
  readonly shape: ModuleShape;
  /** Whether it has anything that a script could not have. */
  readonly hasModuleSyntax: boolean;
  readonly usesMeta: boolean;
  /** For a debugger: code to put before the generator, which shows each import under its own name, and with its value. */
  readonly debuggerScope: string;
}

/** Sends each `import()` of a CommonJS file to the guest's loader, and adds the checks for a halt. */
export function rewriteScript(source: Translation, path: string): Translation {
  // Most mentions are types in comments, which are not worth a parse.
  const hasImport = /^(?![ \t]*(?:\/?\*[^/\n]*$|\/\/)).*\bimport\s*\(/m.test(source.code);
  if (!hasImport && !needsHaltChecks(path, source.code)) return source;
  const tree = acorn().parse(source.code, { ecmaVersion: 'latest', sourceType: 'commonjs' });
  const edits: Edit[] = [];
  const inString = (node: Call): number => edits.push(...importsInString(node, source.code));
  walk().simple(tree, {
    CallExpression: inString,
    NewExpression: inString,
    ImportExpression: (node) => edits.push(dynamicImport(node)),
    TryStatement: (node) => edits.push(...haltChecks(node)),
  });
  return applyEdits(source, edits);
}

export function rewriteModule(source: Translation): EsModule {
  const tree = acorn().parse(source.code, { ecmaVersion: 'latest', sourceType: 'module', ranges: true });
  const declared = new Declarations(tree, source.code);
  const { edits, requests, imports, exports, stars } = declared;
  const { isAsync, usesMeta } = rewriteExpressions(tree, source.code, edits, imports.size > 0);
  const locals = [...exports].filter(([, local]) => !imports.has(local));
  const passedOn = [...exports].flatMap(([name, local]) =>
    imports.has(local) ? [[name, imports.get(local)!] as const] : [],
  );
  const names = [...imports.keys()].map(getterOf).join();
  const variables = names && `let ${names};`;
  const values = [...imports.keys()].map((name) => `get ${name}() { return ${getterOf(name)}(); }`);
  const getters = locals.map(([, local]) => `() => ${local}`).join();
  const naming = declared.hasNamelessFunction ? `${LINK}.nameDefault(${DEFAULT});` : '';
  const head = `"use strict";${inspection.isDebugging ? '' : variables}${naming}${LINK}.bind([${getters}], (${LINK}) => { [${names}] = ${LINK}; }); yield;`;
  return {
    ...applyEdits(source, [{ start: 0, end: 0, text: head }, ...edits]),
    shape: {
      requests,
      imports: [...imports.values()],
      locals: locals.map(([name]) => name),
      reexports: new Map([...declared.reexports, ...passedOn]),
      stars,
      isAsync,
    },
    hasModuleSyntax: isAsync || usesMeta || tree.body.some(({ type }) => /^(Import|Export)/.test(type)),
    usesMeta,
    debuggerScope: names && `${variables} with ({ __proto__: null, ${values.join()} })`,
  };
}

const nameOf = (node: Acorn.Identifier | Acorn.Literal): string => ('name' in node ? node.name : String(node.value));
const dynamicImport = ({ start }: { start: number }): Edit => ({
  start,
  end: start + 'import'.length,
  text: `${LINK}.load`,
});

type Call = Acorn.CallExpression | Acorn.NewExpression;

/** Packages hide `import()` from compilers in a string, which they give to `eval` or `Function`. */
function importsInString({ callee, arguments: values }: Call, code: string): Edit[] {
  const body = values.at(-1);
  if (callee.type !== 'Identifier' || !['eval', 'Function'].includes(callee.name)) return [];
  const texts = body?.type === 'TemplateLiteral' ? body.quasis : body?.type === 'Literal' ? [body] : [];
  const edits = texts.flatMap(({ start, end }) =>
    Array.from(code.slice(start, end).matchAll(/(?<![\w$.])import(?=\s*\()/g), ({ index }) =>
      dynamicImport({ start: start + index }),
    ),
  );
  const isGlobalScope = edits.length > 0 && callee.name === 'Function';
  return isGlobalScope ? [{ start: callee.start, end: callee.end, text: `${LINK}.Function` }, ...edits] : edits;
}

/** What a module's `import` and `export` statements say, and the edits that take them out. */
class Declarations {
  readonly edits: Edit[] = [];
  readonly requests: string[] = [];
  /** The bindings by their local names. */
  readonly imports = new Map<string, Binding>();
  /** The local name of each export. */
  readonly exports = new Map<string, string>();
  readonly reexports = new Map<string, Binding>();
  readonly stars: number[] = [];
  hasNamelessFunction = false;

  constructor(tree: Acorn.Program, code: string) {
    for (const node of tree.body) {
      if (node.type === 'ImportDeclaration') this.addImport(node);
      else if (node.type === 'ExportNamedDeclaration') this.addNamed(node);
      else if (node.type === 'ExportDefaultDeclaration') this.addDefault(node, code);
      else if (node.type === 'ExportAllDeclaration') {
        const request = this.request(node.source);
        if (node.exported) this.reexports.set(nameOf(node.exported), { request });
        else this.stars.push(request);
        this.replace(node.start, node.end, ';');
      }
    }
  }

  private addImport(node: Acorn.ImportDeclaration): void {
    const request = this.request(node.source);
    for (const one of node.specifiers) {
      const name = one.type === 'ImportSpecifier' ? nameOf(one.imported) : 'default';
      this.imports.set(one.local.name, one.type === 'ImportNamespaceSpecifier' ? { request } : { request, name });
    }
    this.replace(node.start, node.end, ';');
  }

  private addNamed({ declaration, specifiers, source, start, end }: Acorn.ExportNamedDeclaration): void {
    this.replace(start, declaration?.start ?? end, ';');
    const request = source ? this.request(source) : undefined;
    for (const { local, exported } of specifiers) {
      if (request === undefined) this.exports.set(nameOf(exported), nameOf(local));
      else this.reexports.set(nameOf(exported), { request, name: nameOf(local) });
    }
    if (!declaration) return;
    const patterns = declaration.type === 'VariableDeclaration' ? declaration.declarations : [declaration];
    for (const name of patterns.flatMap(({ id }) => namesIn(id))) this.exports.set(name, name);
  }

  private addDefault({ declaration, start, end }: Acorn.ExportDefaultDeclaration, code: string): void {
    const isDeclaration = declaration.type === 'FunctionDeclaration' || declaration.type === 'ClassDeclaration';
    const own = isDeclaration ? declaration.id?.name : undefined;
    this.exports.set('default', own ?? DEFAULT);
    if (own) this.replace(start, declaration.start, ';');
    else if (declaration.type === 'FunctionDeclaration') {
      // It must stay a declaration, which a cycle can call before the module runs.
      const at = findToken(code, declaration, '(').start;
      this.replace(start, declaration.start, ';');
      this.replace(at, at, ` ${DEFAULT}`);
      this.hasNamelessFunction = true;
    } else {
      // A property gives a nameless class or function the name "default".
      this.replace(start, findToken(code, { start, end }, 'default').end, `;const ${DEFAULT} = { default:`);
      this.replace(code[end - 1] === ';' ? end - 1 : end, end, '}.default;');
    }
  }

  private request({ value }: Acorn.Literal): number {
    if (!this.requests.includes(String(value))) this.requests.push(String(value));
    return this.requests.indexOf(String(value));
  }

  private replace(start: number, end: number, text: string): void {
    this.edits.push({ start, end, text });
  }
}

function findToken(code: string, { start, end }: Omit<Edit, 'text'>, label: string): Omit<Edit, 'text'> {
  for (const token of acorn().tokenizer(code.slice(start, end), { ecmaVersion: 'latest' })) {
    if (token.type.label === label) return { start: start + token.start, end: start + token.end };
  }
  throw new Error(`The parser found no "${label}" in an export.`);
}

function namesIn(pattern: Acorn.Pattern | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'ObjectPattern':
      return pattern.properties.flatMap((one) => namesIn(one.type === 'Property' ? one.value : one));
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn);
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    case 'RestElement':
      return namesIn(pattern.argument);
    default:
      return [];
  }
}

/** Adds the edits for `import.meta`, `import()`, each `try` and each use of an imported name. */
function rewriteExpressions(tree: Acorn.Program, code: string, edits: Edit[], hasImports: boolean) {
  const found = { isAsync: false, usesMeta: false };
  const shorthands = new Set<number>();
  const constructed = new Set<number>();
  const noteAwait = (ancestors: readonly Acorn.Node[]): void => {
    found.isAsync ||= !ancestors.some(({ type }) => type.includes('Function'));
  };
  walk().ancestor(tree, {
    ImportExpression: (node) => edits.push(dynamicImport(node)),
    TryStatement: (node) => edits.push(...haltChecks(node)),
    MetaProperty({ meta, start, end }) {
      if (meta.name !== 'import') return;
      found.usesMeta = true;
      edits.push({ start, end, text: `${LINK}.meta` });
    },
    AwaitExpression: (_node, _state, ancestors) => noteAwait(ancestors),
    ForOfStatement: (node, _state, ancestors) => node.await && noteAwait(ancestors),
    CallExpression: (node) => edits.push(...importsInString(node, code)),
    NewExpression(node) {
      constructed.add(node.callee.start);
      edits.push(...importsInString(node, code));
    },
    Property: (node) => node.shorthand && shorthands.add(node.start),
  });
  for (const { start, end, name, isWrite } of hasImports ? usesOfImports(tree) : []) {
    const read = constructed.has(start) ? `(${getterOf(name)}())` : `${getterOf(name)}()`;
    edits.push({
      start,
      end,
      text: (shorthands.has(start) ? `${name}: ` : '') + (isWrite ? `${LINK}.constant` : read),
    });
  }
  return found;
}

function usesOfImports(tree: Acorn.Program): (Acorn.Identifier & { isWrite: boolean })[] {
  const { analyze } = require('eslint-scope') as typeof import('eslint-scope');
  const body = tree.body.filter((node) => node.type !== 'ExportNamedDeclaration' || node.declaration);
  // Without `optimistic`, a call of `eval` would leave the names around it unresolved.
  const options = { ecmaVersion: 2022, sourceType: 'module', optimistic: true, ignoreEval: true } as const;
  const [scope] = analyze({ ...tree, body } as never, options).globalScope!.childScopes;
  const uses = scope!.variables.flatMap(({ defs, references }) =>
    defs[0]?.type === 'ImportBinding' ? references : [],
  );
  const byNode = new Map(uses.map((use) => [use.identifier as unknown as Acorn.Identifier, use.isWrite()]));
  return Array.from(byNode, ([node, isWrite]) => ({ ...node, isWrite }));
}
