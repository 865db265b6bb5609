/** The channels of `diagnostics_channel`, kept apart so that Node's own modules can publish without loading it. */

export interface Publisher {
  publish(message: unknown): void;
}

export const channels = new Map<string | symbol, Publisher>();

export function publish(name: string, message: object): void {
  channels.get(name)?.publish(message);
}
