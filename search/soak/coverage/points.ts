// Finds the statements, functions, branches and handlers of errors in a script, and where V8 keeps the count of each.
import { type AnyNode, type CallExpression, type Function as FunctionNode, type Node, parse } from 'acorn';
import { ancestor, simple } from 'acorn-walk';
import type { OwnScript } from '../../../programs/loader/inspection.ts';
import { type Point, pointKey } from '../../../store/soak/coverage.ts';

const LISTENS = ['on', 'once', 'addListener', 'prependListener', 'prependOnceListener', 'addEventListener'];
/** These do nothing when the code reaches them, so it cannot be said that they ran. */
const NOT_RUN = [
  'BlockStatement',
  'EmptyStatement',
  'FunctionDeclaration',
  'ImportDeclaration',
  'ExportNamedDeclaration',
];

/** A point of one of the user's files. It ran as often as the code at `offset`, less the code at `without`. */
export interface Probe {
  readonly file: string;
  readonly key: string;
  readonly offset: number;
  readonly without?: number;
}

export function probesOf({ text, sourceType, origin, added }: OwnScript): Probe[] {
  const tree = parse(text, { ecmaVersion: 'latest', sourceType, locations: true });
  const probes = new Map<string, Probe>();
  const add = (kind: Point['kind'], place: Node, name: string, offset: number, without?: number): void => {
    if (added.some(([start, end]) => start <= place.start && place.end <= end)) return;
    const from = origin([place.loc!.start.line, place.loc!.start.column + 1]);
    if (!from) return;
    const [line, column] = from.position;
    const key = pointKey({ kind, line, column, name });
    // A compiler may make several statements of one.
    if (!probes.has(key + from.file)) probes.set(key + from.file, { file: from.file, key, offset, without });
  };
  const named = functionsByName(tree);
  ancestor(tree, {
    Statement: (node) => NOT_RUN.includes(node.type) || 'directive' in node || add('statement', node, '', node.start),
    Function(node, _state, ancestors) {
      add('function', node, nameOf(node, ancestors.at(-2) as AnyNode), node.body.start);
      if (node.expression) add('statement', node.body, '', node.body.start);
    },
    IfStatement(node) {
      add('branch', node, '0', node.consequent.start);
      if (node.alternate) add('branch', node, '1', node.alternate.start);
      else add('branch', node, '1', node.start, node.consequent.start);
    },
    ConditionalExpression(node) {
      for (const [at, arm] of [node.consequent, node.alternate].entries())
        add('branch', node.consequent, `${at}`, arm.start);
    },
    SwitchStatement(node) {
      for (const [at, arm] of node.cases.entries())
        if (arm.consequent[0]) add('branch', node, `${at}`, arm.consequent[0].start);
    },
    CatchClause: (node) => add('handler', node, 'catch', node.body.start),
    CallExpression(node) {
      const [name, given, place] = errorHandlerOf(node) ?? [];
      const handler = given?.type === 'Identifier' ? named.get(given.name) : given;
      if (handler && isFunction(handler)) add('handler', place!, name!, handler.body.start);
    },
  });
  return [...probes.values()];
}

/** The kind of handler that a call sets, the handler, and the place to name for it. */
function errorHandlerOf({
  callee,
  arguments: [first, second],
}: CallExpression): [string, AnyNode | undefined, Node] | undefined {
  if (callee.type !== 'MemberExpression' || callee.property.type !== 'Identifier' || callee.computed) return undefined;
  const { property } = callee;
  if (property.name === 'catch') return ['.catch', first, property];
  if (property.name === 'then') return ['.then', second, second ?? property];
  const isListener = LISTENS.includes(property.name) && first?.type === 'Literal' && first.value === 'error';
  return isListener ? ["'error' listener", second, property] : undefined;
}

/** The functions whose names nothing else in the script declares, so that a name is enough to find one. */
function functionsByName(tree: Node): Map<string, AnyNode | undefined> {
  const named = new Map<string, AnyNode | undefined>();
  const declare = (id: AnyNode | null | undefined, value?: AnyNode | null): void => {
    if (id?.type === 'Identifier') named.set(id.name, named.has(id.name) ? undefined : (value ?? undefined));
  };
  simple(tree, {
    Function(node) {
      declare(node.id, node as AnyNode);
      for (const parameter of node.params) declare(parameter);
    },
    VariableDeclarator: ({ id, init }) => declare(id, init),
  });
  return named;
}

function isFunction(node: AnyNode): node is AnyNode & FunctionNode {
  return node.type.includes('Function');
}

function nameOf({ id }: FunctionNode, parent: AnyNode): string {
  const target =
    parent.type === 'AssignmentExpression' && parent.left.type === 'MemberExpression' && parent.left.property;
  const name = id ?? ('key' in parent ? parent.key : parent.type === 'VariableDeclarator' ? parent.id : target);
  return name && 'name' in name ? name.name : '';
}
