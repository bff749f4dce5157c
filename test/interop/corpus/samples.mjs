/** The signed files of fixtures/samples/, which the manual's examples and `npm start` read. */
import { DAY, HOUR, iso, MINUTE, NOW, seconds } from './case.mjs';
import { base64url, jsonLines, sha256 } from './encoding.mjs';
import { bundleOf, testIssuer, trusting, walletState } from './issuers.mjs';
import { established } from './manifest.mjs';
import { chainOf, redacted, START } from './records.mjs';
import { testKey } from './signing.mjs';

const WALLET = '0x1111111111111111111111111111111111111111';
const wallets = testIssuer('https://wallets.example', 'wallet_state', 'ES256', 'wallets-1');
const jobs = testIssuer('https://jobs.example', 'job_performance', 'EdDSA', 'jobs-1');

const expiry = iso(25 * MINUTE);
const state = walletState({ wallet: WALLET, attestedAt: iso(-5 * MINUTE), expiresAt: expiry });

function jobEntry(age, until) {
  const times = { iat: seconds(-age), exp: seconds(HOUR - age) };
  return jobs.jws(
    { iss: jobs.record.issuer, sub: WALLET, jti: 'job-0001', score: 87, jobCount: 41, ...times },
    { expiry: until },
  );
}

const key = testKey('ES256', 'sample-1');
const lookup = {
  tool_id: 'customers.get',
  tool_type: 'mcp_tool',
  is_write: false,
  input_hash: base64url(sha256('customer 77')),
  output_hash: base64url(sha256('profile 77')),
  timestamp_ms: START,
};
const chain = chainOf(
  [
    {
      action_type: 'regulated_data_access',
      ...redacted('Customer 77', 'customer-data'),
      outcome_summary: 'Profile found',
      tool_calls: [lookup],
    },
    {
      action_type: 'contract_formation',
      input_summary: 'Book a train from Berlin to Munich',
      outcome_summary: 'Booked for 89.00 EUR',
    },
    {
      action_type: 'payment_execution',
      ...redacted('Card ending 4242', 'card-data'),
      outcome_summary: 'Paid 89.00 EUR',
    },
    { input_summary: 'Send the ticket', outcome_summary: 'Ticket sent' },
  ],
  {
    key,
    agent_id: 'travel-agent',
    agent_version: '2.1.0',
    agent_did: 'did:web:travel.example',
    operator_id: 'travel.example',
    retention_class: 'regulatory_5yr',
    auth_context: {
      token_type: 'Bearer',
      scopes: ['bookings:write', 'payments:write'],
      audience: 'https://api.travel.example',
      expires_at_ms: NOW,
    },
  },
);

export default {
  'bundle.json': bundleOf(wallets.raw(state, { expiry }), jobEntry(5 * MINUTE, iso(55 * MINUTE))),
  'bundle-refused.json': bundleOf(
    wallets.raw({ ...state, pass: false }, { signed: state, expiry }),
    jobEntry(365 * DAY, '2027-01-01T00:00:00.000Z'),
  ),
  'bundle.options.json': { now: NOW, offline: true, ...trusting(wallets, jobs) },
  'chain.jsonl': jsonLines(chain),
  'chain-key.pem': key.spki('pem'),
  'manifest.json': established.input,
  'manifest.options.json': { now: NOW, offline: true, ...established.options },
};
