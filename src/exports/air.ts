export * from '../services/evidence-writer/public.js';
