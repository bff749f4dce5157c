/** A map that forgets its oldest entry when it is full. Every cache that input can fill is one of these. */
export class BoundedMap<K, V> extends Map<K, V> {
  readonly #capacity: number;

  constructor(capacity: number) {
    super();
    this.#capacity = capacity;
  }

  override set(key: K, value: V): this {
    if (!this.delete(key) && this.size >= this.#capacity) this.delete(this.keys().next().value as K);
    return super.set(typeof key === 'string' ? (detached(key) as K) : key, value);
  }
}

/** A string that was cut from a longer one keeps all of that in memory. Joining it to another makes V8 copy it. */
function detached(text: string): string {
  return ` ${text}`.slice(1);
}
