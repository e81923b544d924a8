import { fileURLToPath } from 'node:url';

export const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

export const PLUGWATCH = inProject('dist/plugwatch.js');
