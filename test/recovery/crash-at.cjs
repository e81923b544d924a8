// Preloaded into a program that has a checkpoint and writes its output with writeFileSync and fdatasync. It watches
// those calls and LevelDB's, and sends the process SIGKILL at the moment in CRASH_AT, after saying so on stderr.
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');
const { isMainThread } = require('node:worker_threads');
const { Level } = require('level');

/** Slows the job, so that a short recording lasts for many runs. */
const BATCH_PAUSE_MS = 8;

/** `chance`, from 0 to 1, places the kill within the moment. */
const { moment, chance } = JSON.parse(process.env.CRASH_AT);
const pause = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

function reach(name, lastAct = () => {}) {
  if (name !== moment) return;
  fs.writeSync(2, `killed ${name}\n`);
  lastAct();
  process.kill(process.pid, 'SIGKILL');
  pause(Infinity);
}

function wrap(owner, name, around) {
  const original = owner[name];
  owner[name] = function (...args) {
    return around.call(this, (...others) => original.apply(this, others.length > 0 ? others : args), ...args);
  };
}

let hasOutput = false;
let hasProgress = false;
let batchesLeft = Math.floor(chance * 8);

function watchOutput() {
  wrap(fs, 'writeFileSync', (write, file, data) => {
    if (typeof file !== 'number') return write();
    reach('before the first result');
    reach('after the first result', write);
    if (hasProgress && batchesLeft-- === 0) {
      reach('mid-batch', () => write(file, data.slice(0, Math.floor(chance * data.length))));
    }
    pause(BATCH_PAUSE_MS);
    return write();
  });
  wrap(fs, 'fdatasync', (sync) => {
    if (hasProgress) reach('before the store is written');
    hasOutput = true;
    return sync();
  });
  syncBuiltinESMExports();
}

function watchStore() {
  wrap(Level.prototype, '_iterator', (iterate) => {
    reach('while the store is read');
    return iterate();
  });
  wrap(Level.prototype, '_open', function (open) {
    const opening = open();
    if (this.location.endsWith('level')) reach('while LevelDB replays its log', () => pause(3 * chance));
    return opening;
  });
  wrap(Level.prototype, '_chainedBatch', (begin) => {
    const batch = begin();
    wrap(batch, '_write', async (write) => {
      const writing = write();
      // Another thread is writing by now.
      if (hasProgress) reach('while the store is written', () => pause(0.5 * chance));
      await writing;
      if (!hasOutput || hasProgress) return;
      hasProgress = true;
      reach('before the source is told');
      setTimeout(reach, 300 * chance, 'at any time');
    });
    return batch;
  });
}

if (isMainThread) {
  watchOutput();
  watchStore();
}
