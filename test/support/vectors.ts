import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from 'vitest';

const root = process.env.ATTESTARY_VECTORS;

/** A suite on data that others produced. It shows as skipped unless ATTESTARY_VECTORS names that data's folder. */
export const describeVectors = describe.skipIf(!root);

export const vectorPath = (path) => join(root ?? '', path);
export const vectorBytes = (path) => readFileSync(vectorPath(path));
export const vectorText = (path) => readFileSync(vectorPath(path), 'utf8');
export const vectorJson = (path) => JSON.parse(vectorText(path));

/** The names in a folder. Safe to call while a skipped suite is collected. */
export const vectorNames = (path) => (root ? readdirSync(vectorPath(path)).sort() : ['(ATTESTARY_VECTORS is not set)']);
