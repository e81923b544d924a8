// Preloaded into a measured process: on exit, prints its CPU time and the bytes that its sockets carried.
const { subscribe } = require('node:diagnostics_channel');
const { writeSync } = require('node:fs');

const sockets = [];
subscribe('net.client.socket', ({ socket }) => sockets.push(socket));

process.on('exit', () => {
  const { user, system } = process.cpuUsage();
  const [read, written] = ['bytesRead', 'bytesWritten'].map((name) => sockets.reduce((sum, one) => sum + one[name], 0));
  writeSync(2, `usage ${JSON.stringify({ microseconds: user + system, read, written })}\n`);
});
