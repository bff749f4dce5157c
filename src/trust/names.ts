const VERSION_PREFIX = /^ans:\/\/v\d+\.\d+\.\d+\./i;

/** As DNS compares names. Only ASCII is folded: `toLowerCase` alone would turn the Kelvin sign into a "k". */
export function foldName(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase()).replace(/\.$/, '');
}

export function isAnsName(text: string): boolean {
  return VERSION_PREFIX.test(text);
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
