// Just enough of an MQTT 3.1.1 broker for tests of time, which need no Mosquitto.
import { serve } from './sockets.js';

const [CONNECT, SUBSCRIBE, PING] = [0x10, 0x82, 0xc0];

export async function tinyBroker(port = 0) {
  let subscriber: import('node:net').Socket | undefined;
  const server = await serve(
    (socket) =>
      socket.on('data', (packet) => {
        if (packet[0] === CONNECT) socket.write(Buffer.of(0x20, 2, 0, packet[8] === 4 ? 0 : 1));
        if (packet[0] === PING) socket.write(Buffer.of(0xd0, 0));
        if (packet[0] !== SUBSCRIBE) return;
        subscriber = socket;
        socket.write(Buffer.of(0x90, 3, packet[2], packet[3], 0));
      }),
    port,
  );
  return {
    ...server,
    url: `mqtt://127.0.0.1:${server.port}/#`,
    /** To the latest subscriber. */
    say(device, watts) {
      const body = Buffer.from(`${device}/power${watts}`);
      subscriber?.write(Buffer.concat([Buffer.of(0x30, 2 + body.length, 0, device.length + 6), body]));
    },
  };
}
