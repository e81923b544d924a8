import { expect, test } from 'vitest';
import { deviceClock } from '../../src/receiver/mqtt/device-clock.js';

test.each([
  ['Europe/Berlin', '2024-07-01T12:00:00', '2024-07-01T10:00:00Z'],
  ['UTC', '2024-07-01T12:00:00', '2024-07-01T12:00:00Z'],
  ['-03:30', '2024-07-01T12:00:00', '2024-07-01T15:30:00Z'],
  ['Asia/Tokyo', '2024-07-01T12:00:00+01:00', '2024-07-01T11:00:00Z'],
  [undefined, 1719835200.25, '2024-07-01T12:00:00.250Z'],
  [undefined, 1719835200250, '2024-07-01T12:00:00.250Z'],
])('in %s, %s is %s', (zone, given, instant) => {
  expect(deviceClock(zone)(given, 'plug')).toBe(Date.parse(instant));
});

test.each([['noon'], ['2024-13-01T00:00:00'], [-5], [{ toString: 1 }]])('%j is no time', (given) => {
  expect(deviceClock('UTC')(given, 'plug')).toMatch(/is not an ISO 8601 or Unix time/);
});

test('a device goes on through the hour that comes twice', () => {
  const read = deviceClock('Europe/Berlin');
  const times = ['02:50', '02:55', '02:00'].map((time) => read(`2024-10-27T${time}:00`, 'plug'));
  expect(times).toEqual(['00:50', '00:55', '01:00'].map((time) => Date.parse(`2024-10-27T${time}:00Z`)));
});
