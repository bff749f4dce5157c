import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { onTestFinished } from 'vitest';

/** Set by `source .ci/postgres.sh`. */
export const SERVER = process.env.ATTESTARY_POSTGRES;

export const uniqueName = () => `test_${randomBytes(8).toString('hex')}`;

/** A pool that is closed when the test ends. */
export function connect(connectionString = SERVER) {
  const pool = new pg.Pool({ connectionString, max: 5 });
  // A connection that a test cuts while it is idle is reported here.
  pool.on('error', () => undefined);
  onTestFinished(() => pool.end());
  return pool;
}

/** The connection string of an empty schema that lasts as long as the test. `settings` are `name=value`. */
export async function emptySchema(...settings) {
  const name = uniqueName();
  const admin = connect();
  await admin.query(`CREATE SCHEMA ${name}`);
  onTestFinished(() => admin.query(`DROP SCHEMA ${name} CASCADE`));
  const url = new URL(SERVER);
  url.searchParams.set('options', [`search_path=${name}`, ...settings].map((setting) => `-c ${setting}`).join(' '));
  return url.href;
}
