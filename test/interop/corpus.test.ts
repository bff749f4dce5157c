/** The corpus against its generator, and against implementations that had no part in it. */
import { X509Certificate } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { contexts } from '@digitalbazaar/credentials-context';
import canonicalize from 'canonicalize';
import { compactVerify, importJWK } from 'jose';
import jsonld from 'jsonld';
import { describe, expect, it } from 'vitest';
import { corpusFiles } from './corpus/corpus.mjs';
import { gzip } from './corpus/encoding.mjs';

const read = (path) => readFileSync(`fixtures/${path}`);
const cases = JSON.parse(read('index.json'));
const find = (wanted) => cases.find(({ id }) => id === wanted);

describe('npm run corpus', () => {
  const files = corpusFiles();

  it('gives the bytes that are committed', () => {
    expect([...files.keys()].filter((path) => !files.get(path).equals(read(path)))).toEqual([]);
  });

  it('writes every file of cases/', () => {
    const paths = readdirSync('fixtures/cases', { recursive: true }).map(
      (path) => `cases/${path.replaceAll('\\', '/')}`,
    );
    expect(paths.filter((path) => statSync(`fixtures/${path}`).isFile() && !files.has(path))).toEqual([]);
  });

  it('uses none of the library', () => {
    const usesLibrary = (file) => /from '(\.\.\/|attestary)/.test(readFileSync(`test/interop/corpus/${file}`, 'utf8'));
    expect(readdirSync('test/interop/corpus').filter(usesLibrary)).toEqual([]);
  });
});

describe('other implementations agree', () => {
  it.each(['es256', 'es384', 'es512', 'eddsa', 'high-s'])('jose, on jws/%s', async (name) => {
    const { input, options } = find(`jws/${name}`);
    const { protectedHeader } = await compactVerify(read(input), ({ alg }) => importJWK(options.keys.keys[0], alg));
    expect(protectedHeader.kid).toBe('signer-1');
  });

  it('canonicalize, on the hardest signing input', () => {
    const { input, intermediate } = find('bundle/raw-jcs-hard');
    expect(canonicalize(JSON.parse(read(input)).attestations[0].signed)).toBe(intermediate.signingInput);
  });

  it.each(['eddsa-rdfc', 'ecdsa-rdfc'])('jsonld.js with the W3C’s own context, on credential/%s', async (name) => {
    const { input, options, intermediate } = find(`credential/${name}`);
    const { proof, ...document } = JSON.parse(read(input));
    const documentLoader = async (url) => ({ documentUrl: url, document: contexts.get(url) ?? options.documents[url] });
    const canonical = (value) => jsonld.canonize(value, { documentLoader, format: 'application/n-quads' });
    const { proofValue: _, ...proofOptions } = proof;
    expect(await canonical(document)).toBe(intermediate.canonicalDocument);
    expect(await canonical({ '@context': document['@context'], ...proofOptions })).toBe(intermediate.canonicalProof);
  });

  it('OpenSSL, on a certificate', () => {
    const { input, options } = find('manifest/certificate');
    const [leaf, root] = [JSON.parse(read(input)).certificates[0], options.roots].map(
      (pem) => new X509Certificate(pem),
    );
    expect([leaf.checkIssued(root), leaf.verify(root.publicKey), root.ca]).toEqual([true, true, true]);
  });

  it('zlib, on the compression of a status list', () => {
    const bits = Buffer.alloc(16_384).fill(0xc3, 700, 1400);
    expect(gunzipSync(gzip(bits)).equals(bits)).toBe(true);
  });
});
