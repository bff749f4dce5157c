export { derToP1363, p1363ToDer } from '../crypto/ecdsa.js';
