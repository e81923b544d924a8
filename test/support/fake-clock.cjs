// Preloaded into a program: moves its wall clock and its monotonic clock by what FAKE_CLOCK, and then each message
// from the parent, says. Both keep running.
let offsets = JSON.parse(process.env.FAKE_CLOCK);
const [wall, ticks] = [Date.now, performance.now.bind(performance)];
Date.now = () => wall() + offsets.wall;
performance.now = () => ticks() + offsets.ticks;

if (process.send) {
  process.on('message', (message) => {
    offsets = message;
    process.send('set');
  });
  process.channel.unref();
}
