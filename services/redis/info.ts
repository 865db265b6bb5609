/** INFO tells of the real machine's memory, processor and paths, which differ between runs. So those lines are taken out. */

const ANSWER = /([$=])(\d+)\r\n(?=(?:txt:)?# [A-Z][A-Za-z]+\r\n)/g;
const STEADY_LINE =
  /^((txt:)?#|$|db\d+:|(redis_version|valkey_version|server_name|(redis|server)_mode|uptime_in_(seconds|days)|connected_clients|blocked_clients|maxclients|maxmemory|maxmemory_policy|loading|async_loading|aof_enabled|role|connected_slaves|cluster_enabled|expired_keys|evicted_keys|keyspace_(hits|misses)|pubsub_(channels|patterns)|total_(commands_processed|connections_received)):)/;

/** The same replies, with only the steady lines in each answer to INFO. */
export function withSteadyInfo(replies: Buffer): Buffer {
  const text = replies.toString('latin1');
  let [result, copied] = ['', 0];
  for (const { 0: header, 1: type, 2: size, index } of text.matchAll(ANSWER)) {
    const [start, end] = [index + header.length, index + header.length + Number(size)];
    if (index < copied || end > text.length) continue;
    const kept = text
      .slice(start, end)
      .split('\r\n')
      .filter((line) => STEADY_LINE.test(line))
      .join('\r\n');
    result += `${text.slice(copied, index)}${type}${kept.length}\r\n${kept}`;
    copied = end;
  }
  return Buffer.from(result + text.slice(copied), 'latin1');
}
