import { foldCase } from '../log/ans-name.js';

const VERSION_PREFIX = /^ans:\/\/v\d+\.\d+\.\d+\./i;

/** As DNS compares names. */
export function foldName(name: string): string {
  return foldCase(name).replace(/\.$/, '');
}

export function sameName(a: string, b: string): boolean {
  return foldName(a) === foldName(b);
}

export function hostOf(ansName: string): string {
  return foldName(ansName.replace(VERSION_PREFIX, ''));
}

/** Whether `domain` is the host or a parent of it, short of a top-level domain. */
export function coversHost(domain: string, host: string): boolean {
  const parent = foldName(domain);
  return parent === host || (parent.includes('.') && host.endsWith(`.${parent}`));
}
