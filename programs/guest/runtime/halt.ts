/**
 * Stops a program in the middle of its code, at an exit or a fatal error. JavaScript can only throw, so each `catch` and
 * `finally` of the program first looks for a global, and throws again if it is there (see loader/halt-checks.ts).
 */
import { HALTED } from './host.ts';

export let isHalted = false;

export function halt(reason: unknown): void {
  isHalted = true;
  Reflect.set(globalThis, HALTED, reason);
}

/** Stands for a device after a halt. Code that was waiting at an `await` may still run, and must not reach the real one. */
export function cutOff<Device extends object>(): Device {
  return new Proxy({} as Device, {
    get() {
      throw Reflect.get(globalThis, HALTED);
    },
  });
}
