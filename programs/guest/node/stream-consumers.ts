/** The `stream/consumers` module. */
type Source = AsyncIterable<Uint8Array | string>;

async function buffer(source: Source): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of source) chunks.push(Buffer.from(chunk));
  return Buffer.concat(chunks);
}

const text = async (source: Source): Promise<string> => new TextDecoder().decode(await buffer(source));

export const consumers = {
  buffer,
  text,
  json: async (source: Source) => JSON.parse(await text(source)),
  arrayBuffer: async (source: Source) => new Uint8Array(await buffer(source)).buffer,
  bytes: async (source: Source) => new Uint8Array(await buffer(source)),
  blob: async (source: Source) => new Blob([new Uint8Array(await buffer(source))]),
};
