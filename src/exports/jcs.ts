export { canonicalize } from '../encoding/jcs.js';
