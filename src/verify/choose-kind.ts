import { AttestaryError, refuse } from '../problem/error.js';
import type { Input } from './input.js';
import { type AnyKind, KINDS } from './kinds.js';
import type { Settings } from './options.js';

const POLICIES = [...new Set(KINDS.flatMap(({ policies }) => policies))];
const TRUST_OPTIONS = [...new Set(KINDS.flatMap(({ trust }) => trust))];

export function hasTrustOption(settings: Settings, names: readonly string[] = TRUST_OPTIONS): boolean {
  return names.some((name) => settings[name] !== undefined);
}

export function withoutPolicies(settings: Settings): Settings {
  const dropped = ['as', 'replay', ...POLICIES];
  return Object.fromEntries(Object.entries(settings).filter(([name]) => !dropped.includes(name)));
}

export function kindNamed(name: string | undefined): AnyKind | undefined {
  return name === undefined ? undefined : KINDS.find((kind) => kind.name === name);
}

export function chooseKind(input: Input, settings: Settings): AnyKind {
  const wanted = kindNamed(settings.as);
  const recognizes = (kind: AnyKind): boolean => kind.recognizes(input, settings);
  if (wanted && recognizes(wanted)) return wanted;
  const found =
    KINDS.find((kind) => hasTrustOption(settings, kind.trust) && recognizes(kind)) ?? KINDS.find(recognizes);
  if (found && !wanted) return found;
  if (!found && input.form === 'sequence') throw new AttestaryError(input.problems);
  const what = found ? `of the kind ${found.name}` : 'of no known kind';
  if (wanted) refuse('unexpected_kind', `The input is ${what}; expected ${wanted.name}.`);
  const code = POLICIES.some((name) => settings[name] !== undefined) ? 'unexpected_kind' : 'malformed';
  return refuse(code, `The input is ${what}; expected one of ${KINDS.map(({ name }) => name).join(', ')}.`);
}

/** A policy is never ignored: a kind that cannot enforce it fails it. */
export function checkPolicies(kind: AnyKind, settings: Settings): void {
  const unmet = POLICIES.find((name) => settings[name] !== undefined && !kind.policies.includes(name));
  if (!unmet) return;
  const able = KINDS.filter(({ policies }) => policies.includes(unmet)).map(({ name }) => name);
  refuse(
    'unexpected_kind',
    `The input is of the kind ${kind.name}, which cannot meet ${unmet}; expected ${able.join(' or ')}.`,
  );
}
