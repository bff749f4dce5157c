import { describe, expect, it } from 'vitest';
import { defaultModel, evaluateTrust } from '../../src/exports/trust.js';
import {
  assessment,
  boastfulManifest,
  DAY,
  daysAgo,
  fact,
  fundsFact,
  HOST,
  LEI,
  leiBinding,
  minimalManifest,
  NOW,
  PROFILE_FACTS,
  registeredFacts,
} from '../support/manifest.js';

const run = (facts = [], options = {}, manifest = minimalManifest()) =>
  evaluateTrust(manifest, { now: NOW, facts, ...options });
const row = (report, id) => report.explanation.signals.find((signal) => signal.id === id);
const points = (id, ...args) => row(run(...args), id).points;
const risks = (...args) => run(...args).evaluation.riskFactors;
const profile = (...args) => run(...args).evaluation.recommendedProfile;
const { FIDUCIARY } = PROFILE_FACTS;

describe('weights', () => {
  const control = registeredFacts();

  it('decays at the rates of Appendix D', () => {
    const report = run([...control, fact('review', { rating: 5, reviewerGrade: 'PREMIUM', observedAt: daysAgo(139) })]);
    expect(row(report, 'behavior.ratings').decay).toBeCloseTo(0.5, 2);
  });

  it('fades good news from a source that is down over 24 hours, and keeps its bad news', () => {
    const cached = (value, hours) => [
      assessment('solvency.insurance', value, { observedAt: NOW - (hours * DAY) / 24 }),
      fact('source-down'),
    ];
    expect([0, 6, 24].map((hours) => points('solvency.insurance', cached(1, hours)))).toEqual([30, 22.5, 0]);
    expect(points('solvency.insurance', cached(-1, 48))).toBe(-15);
    expect(risks(cached(1, 6))).toContain('SOLVENCY_INSURANCE_SOURCE_DOWN');
  });

  it('halves good behavior, and not bad, while domain control is stale or unknown', () => {
    const stale = fact('registration', { included: true, observedAt: daysAgo(401) });
    const under = (facts, value) => points('behavior.disputes', [...facts, assessment('behavior.disputes', value)]);
    expect([under(control, 1), under([stale], 1), under([], 1), under([stale], -1)]).toEqual([12, 6, 6, -30]);
  });

  it('carries no reputation over the revocation of an earlier registration', () => {
    const after = (revocation, value = 1) =>
      points('behavior.disputes', [
        ...control,
        assessment('behavior.disputes', value, { subject: HOST, observedAt: daysAgo(300) }),
        fact('revocation', { subject: HOST, observedAt: daysAgo(250), ...revocation }),
      ]);
    expect(after({})).toBe(0);
    expect(after({ reason: 'SUPERSEDED' })).toBeGreaterThan(0);
    expect(after({ observedAt: daysAgo(10) }, -1)).toBeLessThan(0);
  });

  it('voids funds shown before a token transfer', () => {
    const transfer = fact('token-transfer', { observedAt: daysAgo(0.1) });
    expect(points('solvency.proof', [transfer, fundsFact('10000', { observedAt: daysAgo(0.2) })])).toBe(0);
    expect(points('solvency.proof', [transfer, fundsFact('10000')])).toBe(52);
  });

  it('restores integrity when a warning is resolved, and not by an older resolution', () => {
    const warning = fact('integrity-warning', { resolved: false, observedAt: daysAgo(2) });
    const resolved = (days) =>
      points('integrity.warning', [warning, fact('integrity-warning', { resolved: true, observedAt: daysAgo(days) })]);
    expect([resolved(1), resolved(3)]).toEqual([0, -30]);
  });

  it('penalizes a Premium agent more for broken DNSSEC', () => {
    const broken = fact('dns', { dnssec: 'signed_broken' });
    expect([control, FIDUCIARY].map((facts) => points('integrity.dnssec', [...facts, broken]))).toEqual([-12, -20]);
  });

  it('weighs reviews by grade and on-chain feedback by cost', () => {
    const review = (reviewerGrade) =>
      points('behavior.ratings', [...control, fact('review', { rating: 5, reviewerGrade })]);
    const feedback = (costWei) =>
      points('behavior.onchain-feedback', [...control, fact('onchain-feedback', { rating: 5, costWei })]);
    expect([undefined, 'BASIC', 'VERIFIED', 'PREMIUM'].map(review)).toEqual([0.3, 0.75, 1.8, 3]);
    expect(['10000000000000', '1000000000000000', '9000000000000000'].map(feedback)).toEqual([0.02, 1.6, 1.6]);
  });

  it('caps one source, and counts one statement once', () => {
    const from = (...each) =>
      points('behavior.assessment', [
        ...control,
        ...each.map((members) => assessment('behavior.assessment', 1, members)),
      ]);
    expect([from({}, {}, {}), from({}, { source: 'b' }), from({ id: 'x' }, { id: 'x', source: 'b' })]).toEqual([
      18, 36, 18,
    ]);
  });

  it('lets no surplus absorb bad news', () => {
    const surplus = defaultModel.signals.filter(({ id }) => id.startsWith('solvency')).map(({ id }) => assessment(id));
    expect(run([...surplus, assessment('solvency.wallet', -1)]).evaluation.trustVector.solvency).toBe(85);
  });

  it('drops a claim that a fact refutes, and passes over facts from the future', () => {
    expect(points('safety.audit', [assessment('safety.audit', -1)], {}, boastfulManifest())).toBe(-30);
    expect(points('safety.audit', [assessment('safety.audit', 1, { observedAt: daysAgo(-1) })])).toBe(0);
  });

  it('scores a block by its version', () => {
    const schemaVersions = {
      ...defaultModel.schemaVersions,
      safetySignals: { current: '2.0', deprecated: ['1.0'], rejected: ['0.9'] },
    };
    const at = (schemaVersion, dataEgressPolicy = 'LOCAL_ONLY') =>
      run([], { model: { schemaVersions } }, minimalManifest({ safetySignals: { schemaVersion, dataEgressPolicy } }));
    expect(['2.0', '1.0', '0.9', '7.0'].map((version) => row(at(version), 'safety.egress').points)).toEqual([
      1.6, 0.8, 0, 0,
    ]);
    expect(row(at('1.0', 'OPEN'), 'safety.egress').points).toBe(-4);
    expect(at('0.9').evaluation.riskFactors).toContain('SAFETY_SCHEMA_REJECTED');
  });
});

it.each([
  ['binding', { binding: 'BIOMETRIC_HASH', identifier: 'hash' }],
  ['registration', { included: true }],
  ['revocation', {}],
])("takes no %s from the principal's facts", (type, members) => {
  const own = [fact('binding', { binding: 'DID_WEB', identifier: 'did:web:owner.example' })];
  expect(run([...own, fact(type, { ...members, subject: 'did:web:owner.example' })])).toEqual(run(own));
});

describe('negative reputation', () => {
  const entry = (members) =>
    fact('negative-reputation', { severity: 'critical', jurisdiction: 'global', hasEvidence: true, ...members });
  const lost = (members, options) => points('behavior.reputation', [leiBinding, entry(members)], options);

  it('applies the safeguards of 8.3', () => {
    expect(
      [{}, { subject: LEI }, { hasEvidence: false }, { issuerWeight: 0.5 }, { severity: 'medium' }].map((m) => lost(m)),
    ).toEqual([-45, -45, -18, -22.5, -18]);
    expect(
      [{ superseded: true }, { expiresAt: NOW }, { observedAt: daysAgo(366) }, { jurisdiction: 'DE' }].map((m) =>
        lost(m),
      ),
    ).toEqual([0, 0, 0, 0]);
    expect(lost({ jurisdiction: 'DE' }, { model: { jurisdiction: 'DE' } })).toBe(-45);
    expect(lost({ observedAt: daysAgo(366), governanceRuling: true })).toBeLessThan(-30);
  });

  it('lowers the profile and never blocks', () => {
    expect(profile([...FIDUCIARY, ...['a', 'b', 'c'].map((source) => entry({ source }))])).toBe('READ_ONLY');
  });
});
