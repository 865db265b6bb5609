/**
 * Lends out folders with a copy of the template. One that comes back is put right by copying again the few files that
 * its run changed, which are those whose time of modification is no longer zero.
 */
import { copyFileSync, lstatSync, mkdirSync, readdirSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { theWorkshop } from '../lockstep/workshop.ts';
import { DATA } from './command.ts';
import { makeTemplate, type Template } from './template.ts';

/** A folder's entries. A file has null in place of a listing. */
type Listing = ReadonlyMap<string, Listing | null>;

export class DataDirectories {
  private readonly bin: string;
  private readonly schema: readonly string[];
  private made: (Template & { readonly listing: Listing }) | undefined;
  private readonly free: string[] = [];

  constructor(bin: string, schema: readonly string[]) {
    this.bin = bin;
    this.schema = schema;
  }

  /** The template is made when a run first needs it, since most threads that load a protocol run nothing. */
  get template(): Template & { readonly listing: Listing } {
    if (!this.made) {
      const template = makeTemplate(this.bin, this.schema);
      this.made = { ...template, listing: listingOf(template.path) };
    }
    return this.made;
  }

  /** A folder whose `DATA` is as the template is. */
  borrow(): string {
    const { path, listing } = this.template;
    const folder = this.free.pop() ?? theWorkshop().makeFolder();
    restore(path, join(folder, DATA), listing);
    return folder;
  }

  giveBack(folder: string): void {
    this.free.push(folder);
  }
}

function listingOf(folder: string): Listing {
  const entries = readdirSync(folder, { withFileTypes: true });
  return new Map(
    entries.map((entry) => [entry.name, entry.isDirectory() ? listingOf(join(folder, entry.name)) : null]),
  );
}

function restore(template: string, copy: string, listing: Listing): void {
  if (mkdirSync(copy, { recursive: true, mode: 0o700 })) theWorkshop().handOver(copy);
  for (const name of readdirSync(copy)) if (!listing.has(name)) rmSync(`${copy}/${name}`, { recursive: true });
  for (const [name, inner] of listing) {
    const [from, to] = [`${template}/${name}`, `${copy}/${name}`];
    if (inner) restore(from, to, inner);
    else if (lstatSync(to, { throwIfNoEntry: false })?.mtimeMs !== 0) {
      copyFileSync(from, to);
      theWorkshop().handOver(to);
      utimesSync(to, 0, 0);
    }
  }
}
