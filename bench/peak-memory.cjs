// Preloaded into each measured process: on exit, writes its peak resident bytes, all threads included, to descriptor 3.
const { readFileSync, writeSync } = require('node:fs');
const { isMainThread } = require('node:worker_threads');

function peakKilobytes() {
  // Linux's maxRSS also counts what the parent held when it forked.
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'latin1'))[1]);
}

if (isMainThread) process.on('exit', () => writeSync(3, String(peakKilobytes() * 1024)));
