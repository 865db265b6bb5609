// What both examples need of Maelstrom's protocol: handlers for requests, and calls to other nodes.
import { createInterface } from 'node:readline';

const CALL_TIMEOUT_MS = 1000;

/** Thrown by a handler to answer with one of Maelstrom's error codes. */
export class RpcError extends Error {
  constructor(code, text) {
    super(text);
    this.code = code;
  }
}

export const node = { id: '', ids: [] };
const waiting = new Map();
let lastId = 0;

export function send(dest, body) {
  console.log(JSON.stringify({ src: node.id, dest, body }));
}

/** Resolves with the reply's body, or with undefined if none comes in time. */
export function call(dest, body) {
  const id = ++lastId;
  send(dest, { ...body, msg_id: id });
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, CALL_TIMEOUT_MS);
    waiting.set(id, (reply) => {
      clearTimeout(timer);
      resolve(reply);
    });
  }).finally(() => waiting.delete(id));
}

/** `handlers` holds, by type of request, a function from its body to the fields of the reply. */
export function serve(handlers) {
  createInterface({ input: process.stdin }).on('line', async (line) => {
    const { src, body } = JSON.parse(line);
    if (body.in_reply_to !== undefined) return waiting.get(body.in_reply_to)?.(body);
    const reply = await answer(body.type === 'init' ? init : handlers[body.type], body);
    if (body.msg_id !== undefined) send(src, { ...reply, in_reply_to: body.msg_id });
  });
}

function init({ node_id, node_ids }) {
  node.id = node_id;
  node.ids = node_ids;
}

async function answer(handler, body) {
  try {
    return { type: `${body.type}_ok`, ...(await handler(body)) };
  } catch (error) {
    if (!(error instanceof RpcError)) throw error;
    return { type: 'error', code: error.code, text: error.message };
  }
}
