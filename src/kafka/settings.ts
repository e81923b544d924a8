import { existsSync } from 'node:fs';
import { section } from '../settings/section.js';
import { group } from '../settings/setting.js';
import { duration, rebasePath, scalar } from '../settings/value-types.js';
import type { KafkaSettings } from './security.js';

/** A file that is there from the working directory is meant, since config files have relied on that. */
function rebase(given: KafkaSettings, folder: string): KafkaSettings {
  const [ca, cert, key] = [given.ca, given.cert, given.key].map((file) =>
    file === undefined || existsSync(file) ? file : rebasePath(file, folder),
  );
  return { ...given, ca, cert, key };
}

export const KAFKA_SETTINGS = group('Kafka', 'kafka.md', {
  kafka: {
    type: { ...section(async () => (await import('./login-section.js')).login), rebase },
    help: 'TLS and the login',
  },
});

export const GROUP_SETTINGS = group('The cluster', 'cluster.md', {
  group: {
    type: scalar('name', 'a name of letters, digits, ".", "_" and "-"', (given) => /^[\w.-]{1,200}$/.exec(given)?.[0]),
    defaultText: 'plugwatch-TOPIC',
    help: "the cluster's name, from which its groups and its topic are named",
  },
  sessionTimeout: { type: duration, default: '15s', help: 'how long a silent member keeps its partitions' },
});
