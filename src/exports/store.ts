export { type MemoryStoreOptions, memoryStore } from '../store/memory.js';
export type { PostgresClient } from '../store/postgres/database.js';
export { postgresStore } from '../store/postgres/postgres-store.js';
export type { ReplayId, ReplayStore, Store, StoreEntry, StoreRange, StoreWrite } from '../store/store.js';
