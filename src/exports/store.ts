export { type MemoryStoreOptions, memoryStore } from '../store/memory.js';
export type { ReplayId, ReplayStore, Store, StoreEntry, StoreRange, StoreWrite } from '../store/store.js';
