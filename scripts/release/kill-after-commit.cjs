// Preloaded: it slows the job so that it commits as it goes, and dies at a write once output of the time KILL_AFTER is
// committed. It watches a file and not LevelDB, since another checkout's build has its own copy of that.
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');

const commits = new Set();

const { writeFileSync } = fs;
fs.writeFileSync = (file, data, ...rest) => {
  writeFileSync(file, data, ...rest);
  const isReached = commits.size > 0 || Number.parseInt(data, 10) >= Number(process.env.KILL_AFTER);
  if (isReached) commits.add(fs.readFileSync('checkpoint/last-commit', 'latin1'));
  // The first new commit may have begun before that time.
  if (commits.size > 2) process.kill(process.pid, 'SIGKILL');
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, isReached ? 30 : 4);
};
syncBuiltinESMExports();
