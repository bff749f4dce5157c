/** Each reading that decides a verdict where a specification is silent or unsafe, and the cases that show it. */
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

/** A `+` is a case that is accepted, and a `-` one that is refused. */
const READINGS = {
  bundle: {
    'an issuer attests only its own types': '-type-not-allowed -known-other-type -rnwy-other-kid',
    'the key comes from the pinned URL': '+jwks-other-path -jwks-elsewhere',
    'a stranger needs its own origin, and fills no configured type':
      '+unknown-allowed -unknown-jwks-elsewhere -unknown-fills-type',
    'expiry shortens a life and never extends it': '-expiry-past -expiry-beyond-ttl -expiry-beyond-signed',
    'a life ends at the signed expiry, or else after the TTL': '+signed-expiry +issuer-ttl-within -rnwy-25-hours',
    'with no TTL, 30 minutes or up to a day':
      '+default-ttl-within -default-ttl-over +expiry-within-a-day -expiry-beyond-a-day',
    'no signed time is a warning': '+no-signed-time',
    'expired[] is never counted': '-expired-list',
    'signed beside a JWS repeats its claims': '+copy-whole +copy-subset -copy-differs -copy-adds',
    'a header agrees with its entry': '-header-alg -header-kid +other-iss',
    'a raw signature has four inputs': '+raw-es256 +raw-integer-keys +raw-jcs +insumer-v2 -insumer-v2-under-v1',
    'conditions are recomputed': '-condition-hash +conditions-asked -conditions-other',
    'a signed "no" verifies': '+pass-false +verdict-hold',
    'none is missing, or else all verify': '+required-beside-bad -required-absent -one-bad-entry -empty',
    'an entry signs the subject': '+subject-case +subject-did-pkh -subject-other -subject-none',
    'the known issuers apply only when nothing else is trusted': '+all-twelve -known-not-asked-for',
  },
  'air-chain': {
    'a slice has a start, and a chain a head': '+slice +head -head-cut-off',
    'the schema and the redaction rule count': '-member-missing -not-redacted +redacted',
    'each agent has its own chain': '+two-agents',
    'bytes have three encodings': '+one-record +bytes-hex +bytes-base64',
    'an omitted nullable member is a warning': '+nullable-omitted -strict',
    'chain_hash is signed as a message': '+signature-der +digest -digest-unasked',
    'the time of admission is not signed': '+written-later',
    'each break has its code': '-altered -stored-previous -other-signer -renumbered -forked -cose-header',
    'a repeat and time running backwards are warnings': '+repeated +time-backwards',
    'the old key signs a rotation, and nothing after it': '+rotation -rotation-self-signed -rotation-old-key',
    'the last signature covers the rest': '+last-covers-earlier -earlier-signature -last-damaged -last-altered',
  },
  evidence: {
    'a kid belongs to the longest name before a separator': '+kid-longest-name +kid-separator -kid-no-separator',
    'what only the wrapper states is a warning': '+wrapper-subject +wrapper-type -wrapper-subject-policy',
  },
  manifest: {
    'claims alone never reach TRANSACTIONAL': '-claims-alone +established',
    'an honest agent without funds is not UNTRUSTED': '+minimal-read-only',
    'a trusted log seals the name and the certificates': '-unsealed -untrusted-log -other-agent -other-certificate',
    'a revoked agent is refused': '-revoked -revoked-in-evidence',
    'evidence is verified, and signs this agent': '+evidence-forged +evidence-of-another +evidence-wrapper-subject',
    'given CRLs, a certificate needs a good status': '+certificate -certificate-revoked -certificate-not-covered',
  },
};

const cases = JSON.parse(readFileSync('fixtures/index.json', 'utf8'));

const rows = Object.entries(READINGS).flatMap(([kind, readings]) =>
  Object.entries(readings).map((row) => [kind, ...row]),
);

it.each(rows)('%s: %s', (kind, _reading, shownBy) => {
  const present = cases.map(({ id, expected }) => id.replace(`${kind}/`, expected.valid ? '+' : '-'));
  expect(shownBy.split(' ').filter((name) => !present.includes(name))).toEqual([]);
});
