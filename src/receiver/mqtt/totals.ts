import type { Loads, Role } from './report.js';

/** Retained messages make no plugs, so the limit on those does not bound these. */
const MOST_DEVICES = 100_000;

/** Tells which of a device's loads are totals. Channels may come in other messages than their total, and in any order. */
export class Totals {
  /** By device, the roles that it has given values for. The one that was heard longest ago comes first. */
  readonly #roles = new Map<string, Set<Role>>();

  /** A retained message serves as well as a live one, and comes before it. */
  learn({ device, loads }: Loads): void {
    for (const { role, watts } of loads) if (watts !== null) this.add(device, role);
  }

  add(device: string, role: Role | undefined): void {
    if (role === undefined) return;
    const roles = this.#roles.get(device) ?? new Set();
    this.#roles.delete(device);
    this.#roles.set(device, roles.add(role));
    if (this.#roles.size > MOST_DEVICES) this.#roles.delete(this.#roles.keys().next().value as string);
  }

  isTotal(device: string, role: Role | undefined): boolean {
    const roles = this.#roles.get(device);
    if (roles === undefined) return false;
    return role === 'total' ? roles.size > Number(roles.has('total')) : role === 'main' && roles.has('part');
  }
}
