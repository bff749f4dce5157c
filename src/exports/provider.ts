export type { SealedAgent } from '../services/connection/badge.js';
export type { CheckMode, ConnectionOptions, ConnectionPolicy } from '../services/connection/options.js';
export { type ConnectionResult, verifyConnection } from '../services/connection/verify-connection.js';
