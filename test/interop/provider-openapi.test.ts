import { readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { expect, it } from 'vitest';
import { readIndexOptions } from '../../src/services/trust-index/options.js';
import { indexRoutes } from '../../src/services/trust-index/routes.js';
import { IndexService } from '../../src/services/trust-index/service.js';
import { minimalManifest, NAME } from '../support/manifest.js';
import { authority, call, offlineWorld, onlineWorld, TOKEN } from '../support/provider.js';

const api = JSON.parse(readFileSync('spec/openapi.json', 'utf8'));
const described = Object.entries(api.paths).flatMap(([path, methods]) =>
  Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
);

function mismatches({ content }, value) {
  const ajv = addFormats(new Ajv({ strict: false }));
  ajv.validate({ ...content['application/json'].schema, components: api.components }, value);
  return ajv.errors ?? [];
}

it('describes the routes that are served, and no others', () => {
  const routes = indexRoutes(new IndexService(readIndexOptions(offlineWorld().base)));
  expect(routes.map(({ method, path }) => `${method} ${path}`).sort()).toEqual(described.toSorted());
});

it('describes the parameters that are taken, and no others', async () => {
  const { errors } = await (await call(offlineWorld().index, '/v1/evaluations?stranger=1')).json();
  const known = /the known ones are (.*)\)/.exec(errors[0].message)[1].split(', ');
  expect(api.paths['/v1/evaluations'].get.parameters.map(({ name }) => name)).toEqual(known);
  expect(Object.keys(api.components.schemas.EvaluationRequest.properties)).toEqual(known);
});

it('describes the answer of every route', async () => {
  const [world, ra] = [await onlineWorld(), authority()];
  const index = world.start({ authorize: [TOKEN], reputation: { issuers: [ra.did] } });
  await index.crawl();
  const entry = await ra.entry();
  const full = {
    agentId: NAME,
    profile: 'banker',
    fresh: true,
    client: 'a',
    interactionContext: { authMethod: 'JWT' },
  };
  const boast = minimalManifest({ attestationLevel: { certificateType: 'EV' } });
  const exchanges = [
    [200, '/v1/manifests', world.input(), TOKEN],
    [401, '/v1/manifests', world.input()],
    [422, '/v1/manifests', { manifest: boast }, TOKEN],
    [201, '/v1/reputation', entry, TOKEN],
    [200, '/v1/reputation', entry, TOKEN],
    [200, `/v1/evaluations?agentId=${NAME}&client=a`],
    [200, '/v1/evaluations', full],
    [400, '/v1/evaluations'],
    [404, '/v1/evaluations', { agentId: `${NAME}.au` }],
    ...described.filter((route) => /^GET (?!\/v1\/evaluations)/.test(route)).map((route) => [200, route.slice(4)]),
  ];
  const covered = new Set();
  for (const [status, target, body, token] of exchanges) {
    const [path, method] = [target.split('?')[0], body ? 'post' : 'get'];
    const { requestBody, responses } = api.paths[path][method];
    const response = await call(index, target, { body, token });
    expect([target, response.status]).toEqual([target, status]);
    expect(mismatches(responses[status], await response.json())).toEqual([]);
    if (body) expect(mismatches(requestBody, body)).toEqual([]);
    covered.add(`${method.toUpperCase()} ${path}`);
  }
  expect([...covered].sort()).toEqual(described.toSorted());
});
