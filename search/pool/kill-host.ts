/** Ends a host process and, where there are process groups, every program that its protocols started. */
export function killHost(pid: number): void {
  try {
    process.kill(process.platform === 'win32' ? pid : -pid, 'SIGKILL');
  } catch {
    // It has gone already.
  }
}
