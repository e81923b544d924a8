import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { launch, ROOT } from '../support/cli.js';
import { tempFolder } from '../support/files.js';

test('the check names each import that the table forbids, of any kind, and no other', async () => {
  const files = {
    'readings/a.ts': "import type { Parser } from '../formats/parser.js';",
    'alerts/detect/b.ts': "await import('../../receiver/tcp.js');",
    'sinks/c.ts': "import { x } from '../models/results.js';\nexport { y } from '../models/mean.js';",
    'job/d.ts': "import { Kafka } from 'kafkajs';\nimport { x } from '../windows/levels.js';",
    'utils/e.ts': '',
  };
  const root = tempFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, 'src', name)), { recursive: true });
    writeFileSync(join(root, 'src', name), text);
  }
  const { status, stderr } = await launch(process.execPath, [join(ROOT, 'scripts/check-imports.js'), root]).exited;
  expect(status).toBe(1);
  expect(stderr.replaceAll('; see import-table.json', '').trim().split('\n').sort()).toEqual([
    'src/alerts/detect/b.ts may not import ../../receiver/tcp.js',
    'src/job/d.ts may not import kafkajs',
    'src/readings/a.ts may not import ../formats/parser.js',
    'src/sinks/c.ts may not import ../models/mean.js',
    'src/utils/e.ts is in no folder of import-table.json',
  ]);
});
