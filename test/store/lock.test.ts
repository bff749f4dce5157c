import { readdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fileStore } from '../../src/exports/store-file.js';
import { openStore, scratch, startProcess } from './support.js';

const OPEN = `
  import { fileStore } from 'attestary/store/file';
  console.log(await fileStore(process.argv[1]).then(() => 'open', (error) => error.code));`;
const HOLD = `${OPEN} process.stdin.resume();`;

const locksIn = (directory) => readdirSync(directory).filter((name) => name.startsWith('lock-'));

async function holder(directory) {
  const running = startProcess(HOLD, [directory]);
  expect(await running.firstLine).toBe('open');
  return running;
}

describe.skipIf(process.platform === 'win32')('the lock of a file store', () => {
  it.each([
    ['short', 'store'],
    ['too long for a socket', 'x'.repeat(150)],
  ])('refuses a second process until the first is killed, on a path that is %s', async (_name, folder) => {
    const directory = join(scratch(), folder);
    const { child, kill } = await holder(directory);
    await expect(fileStore(directory)).rejects.toMatchObject({
      code: 'store_locked',
      message: expect.stringContaining(`already open in process ${child.pid}`),
    });
    await kill();
    await (await fileStore(directory)).close();
    expect(locksIn(directory)).toEqual([]);
  });

  it('holds for a process that is stopped', async () => {
    const directory = scratch();
    (await holder(directory)).child.kill('SIGSTOP');
    await expect(fileStore(directory)).rejects.toMatchObject({ code: 'store_locked' });
  });

  it('clears a stale lock whose process id now belongs to a live process', async () => {
    const directory = scratch();
    const { child, kill } = await holder(directory);
    await kill();
    const [stale] = locksIn(directory);
    const reused = stale.replace(`-${child.pid}-`, `-${process.pid}-`);
    renameSync(join(directory, stale), join(directory, reused));
    await openStore(directory);
    expect(locksIn(directory)).not.toContain(reused);
  });

  it('goes to exactly one of several processes that find a stale lock together', async () => {
    const directory = scratch();
    await (await holder(directory)).kill();
    const answers = await Promise.all([1, 2, 3, 4].map(() => startProcess(HOLD, [directory]).firstLine));
    expect(answers.toSorted()).toEqual(['open', 'store_locked', 'store_locked', 'store_locked']);
  });

  it('goes to exactly one of several calls in one process', async () => {
    const directory = scratch();
    const answers = await Promise.allSettled([1, 2, 3, 4, 5, 6].map(() => openStore(directory)));
    expect(answers.flatMap(({ reason }) => reason?.code ?? [])).toEqual(Array(5).fill('store_locked'));
  });

  it('keeps no process alive', async () => {
    expect(await startProcess(OPEN, [scratch()]).ended).toMatchObject({ code: 0, lines: ['open'] });
  });
});
