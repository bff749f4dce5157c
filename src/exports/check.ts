export { type Diagnosis, diagnose } from '../services/diagnose/diagnose.js';
export type { Finding, FindingCode } from '../services/diagnose/finding.js';
