// What users can depend on, by topic. Each collector takes the root of a built plugwatch and an empty folder, uses the
// build only from outside, and gives a name for each thing that it finds. These files are JavaScript because
// scripts/release/record.js runs them too.
import { configKeys } from './config.js';
import { flags } from './flags.js';
import { library } from './library.js';
import { outputs } from './outputs.js';
import { server } from './server.js';

export const COLLECTORS = { server, outputs, flags, config: configKeys, library };
