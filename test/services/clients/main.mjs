// Each node uses the client that CLIENT names. All add to one counter, and `tour` tries the rest of what a client offers.
const client = await import(`./${process.env.CLIENT}.mjs`);

export async function request({ f, value }) {
  const result = await client[f](value);
  return { type: 'ok', value: f === 'add' ? value : result };
}
