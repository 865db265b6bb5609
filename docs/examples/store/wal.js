// A write-ahead log: a line for each record, with a checksum in front.
import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';

const checksum = (json) => createHash('sha1').update(json).digest('hex').slice(0, 8);

export async function openLog(name) {
  const file = await open(name, 'a+');
  const records = [];
  let length = 0;
  for (const line of (await file.readFile('utf8')).split(/(?<=\n)/).filter(Boolean)) {
    const json = line.slice(9, -1);
    // A power cut can tear the last write. It was never acknowledged, so it is cut off.
    if (line !== `${checksum(json)} ${json}\n`) break;
    records.push(JSON.parse(json));
    length += Buffer.byteLength(line);
  }
  await file.truncate(length);
  await file.sync();
  // A new file's name is durable only once its directory is synced.
  const directory = await open('.', 'r');
  await directory.sync();
  await directory.close();

  async function append(added) {
    const lines = added.map((record) => JSON.stringify(record)).map((json) => `${checksum(json)} ${json}\n`);
    await file.appendFile(lines.join(''));
    await file.sync();
    records.push(...added);
  }

  return { records, append };
}
