// Preloaded: once forecasts reach the time KILL_AFTER, it slows them until a commit is done, then dies at a write.
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');
const { Level } = require('level');

let isReached = false;
let isCommitted = false;

const { writeFileSync } = fs;
fs.writeFileSync = (file, data, ...rest) => {
  writeFileSync(file, data, ...rest);
  if (isCommitted) process.kill(process.pid, 'SIGKILL');
  isReached ||= Number.parseInt(data, 10) >= Number(process.env.KILL_AFTER);
  if (isReached) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
};
syncBuiltinESMExports();

const { _chainedBatch } = Level.prototype;
Level.prototype._chainedBatch = function (...args) {
  const batch = _chainedBatch.apply(this, args);
  const [{ _write }, isLateEnough] = [batch, isReached];
  batch._write = async (...options) => {
    await _write.apply(batch, options);
    isCommitted ||= isLateEnough;
  };
  return batch;
};
