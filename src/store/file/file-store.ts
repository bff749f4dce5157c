import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expectOption } from '../../encoding/option.js';
import { nonEmptyString } from '../../encoding/shape.js';
import { refuse } from '../../problem/error.js';
import { checkClaim, checkKey, checkRange, checkWrites } from '../arguments.js';
import { guarded } from '../failure.js';
import type { Store } from '../store.js';
import { makeDirectory } from './disk.js';
import { FileEntries } from './entries.js';
import { lockDirectory } from './lock.js';
import { FileReplay } from './replay.js';

export interface FileStore extends Store {
  /** Waits for the calls under way, then frees the directory. Nothing is lost when a process ends without it. */
  close(): Promise<void>;
}

/** Keeps the files of a store that is dropped unclosed from the garbage collector, which Node treats as an error. */
const openStores = new Set<FileStore>();

/**
 * Opens the store in a directory, which is made if it is missing. A write is acknowledged only once it is on disk.
 * Rejects with `store_locked` while the directory is open elsewhere, and with `store_damaged` rather than drop data.
 *
 * @example
 * ```js
 * import { mkdtemp, rm } from 'node:fs/promises';
 * import { tmpdir } from 'node:os';
 * import { join } from 'node:path';
 * import { fileStore } from 'attestary/store/file';
 *
 * const directory = await mkdtemp(join(tmpdir(), 'evidence-'));
 * const store = await fileStore(directory);
 * await store.write([{ key: 'greeting', value: 'hello' }]);
 * await store.close();
 *
 * const reopened = await fileStore(directory);
 * console.log(await reopened.get('greeting')); // hello
 * await reopened.close();
 * await rm(directory, { recursive: true });
 * ```
 */
export async function fileStore(directory: string | URL): Promise<FileStore> {
  const path = resolve(
    directory instanceof URL ? fileURLToPath(directory) : expectOption(nonEmptyString, directory, 'directory'),
  );
  const releases: (() => Promise<void>)[] = [];
  const release = async (): Promise<void> => {
    // Whatever was acknowledged is durable already, so a file that fails to close must not keep the lock held.
    for (const step of releases.toReversed()) await step().catch(() => undefined);
  };
  return guarded(async () => {
    try {
      await makeDirectory(path);
      releases.push(await lockDirectory(path));
      const entries = await FileEntries.open(join(path, 'entries.log'));
      releases.push(() => entries.close());
      const replay = await FileReplay.open(join(path, 'replay.log'));
      releases.push(() => replay.close());
      return assemble(entries, replay, release);
    } catch (error) {
      await release();
      throw error;
    }
  });
}

function assemble(entries: FileEntries, replay: FileReplay, release: () => Promise<void>): FileStore {
  const underWay = new Set<Promise<unknown>>();
  let closing: Promise<void> | undefined;

  function run<T>(operation: () => Promise<T>): Promise<T> {
    if (closing) refuse('store_unavailable', 'The store is closed. Open it again with fileStore().');
    const call = guarded(operation).finally(() => underWay.delete(call));
    underWay.add(call);
    return call;
  }

  const store: FileStore = {
    async claim(ids, now) {
      checkClaim(ids, now);
      return run(() => replay.claim(ids, now));
    },
    async get(key) {
      checkKey(key);
      return run(() => entries.get(key));
    },
    async list(range) {
      checkRange(range);
      return run(() => entries.list(range));
    },
    async write(writes) {
      checkWrites(writes);
      return run(() => entries.write(writes));
    },
    close() {
      closing ??= Promise.allSettled(underWay).then(release);
      openStores.delete(store);
      return closing;
    },
  };
  openStores.add(store);
  return store;
}
