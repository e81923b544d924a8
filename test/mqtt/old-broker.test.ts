import { expect, test } from 'vitest';
import { outcomes, run, startReceiver } from '../support/cli.js';
import { serve } from '../support/sockets.js';

const [CONNECT, SUBSCRIBE] = [0x10, 0x82];
const publish = (topic, text) =>
  Buffer.concat([Buffer.of(0x30, 2 + topic.length + text.length, 0, topic.length), Buffer.from(topic + text)]);

/** Speaks only MQTT 3.1.1, which Mosquitto can't be made to do. */
async function oldBroker(refuse, granted) {
  const { port } = await serve((socket) =>
    socket.on('data', (packet) => {
      if (packet[0] === CONNECT && packet[8] !== 4) refuse(socket);
      else if (packet[0] === CONNECT) socket.write(Buffer.of(0x20, 2, 0, 0));
      if (packet[0] !== SUBSCRIBE) return;
      socket.write(Buffer.of(0x90, 3, packet[2], packet[3], granted));
      socket.write(Buffer.concat([publish('a/power', '5'), publish('shellies/b/relay/0/power', 'end')]));
    }),
  );
  return `mqtt://127.0.0.1:${port}/#`;
}

test.each([
  ['refuses', (socket) => socket.end(Buffer.of(0x20, 2, 0, 1))],
  ['hangs up on', (socket) => socket.end()],
])('a broker that %s MQTT 5 is read with 3.1.1', async (_, refuse) => {
  const receiver = startReceiver(await oldBroker(refuse, 0));
  await receiver.waitFor(/"end" is not a number/);
  expect(outcomes((await receiver.kill()).stderr)).toEqual({ accepted: 1, invalid: 1 });
});

test('a refused subscription is an error', async () => {
  const receiver = startReceiver(await oldBroker((socket) => socket.end(), 0x80));
  expect(await receiver.exited).toMatchObject({ status: 2, stderr: expect.stringMatching(/refused the subscription/) });
});

test('inspect falls back to 3.1.1 too', async () => {
  const { stdout } = await run(['inspect', await oldBroker((socket) => socket.end(), 0), '--for', '300ms']);
  expect(stdout).toMatch(/^a +home +main +5 W/m);
});
