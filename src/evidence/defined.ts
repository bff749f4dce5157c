/** The object without its `undefined` members, so that it is the same after a trip through JSON. */
export function defined<T extends object>(members: T): T {
  return Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined)) as T;
}
