import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll } from 'vitest';

export const CLI = resolve('dist/cli.js');

/** A folder that lasts for one test file. `run` starts the built command in it. */
export function workspace() {
  const folder = mkdtempSync(join(tmpdir(), 'attestary-cli-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return {
    folder,
    /** Writes text or bytes as they are, and anything else as JSON. Gives the name. */
    file(name, content) {
      const isRaw = typeof content === 'string' || content instanceof Uint8Array;
      writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content));
      return name;
    },
    run: (args, options = {}) =>
      spawnSync(process.execPath, [CLI, ...args], { cwd: folder, encoding: 'utf8', ...options }),
  };
}
