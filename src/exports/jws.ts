export type { Algorithm } from '../crypto/algorithms.js';
export type { JwsHeader } from '../jose/parse-jws.js';
export { type SignJwsOptions, signJws } from '../jose/sign-jws.js';
