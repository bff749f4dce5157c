export { type FileStore, fileStore } from '../store/file/file-store.js';
