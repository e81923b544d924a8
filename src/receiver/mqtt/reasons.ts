/** Why a message gave no load, with what a user can do about it. Those that most likely hide a plug come first. */
export const REASONS = {
  invalid: "a load that can't be read",
  retained: 'a retained load, whose age is unknown; its plug appears with its next live message',
  'no-value': 'a plug that has had no value yet',
  'unknown-json': 'JSON in which no known key holds power; --mqtt-path names the key that does',
  'unknown-number': 'a number that does not say what it measures; if it is watts, give its topic as a filter',
  'unknown-will': 'a last will that is neither Online nor Offline, so it ends no load; use an English firmware',
  'too-large': 'a payload of over 64 KB, or a topic of over 1024 characters',
  total: 'a total, which would count its channels twice',
  repeated: "a load that the device's JSON state has just given",
  'unknown-device': 'an offline notice of a device that has given no load',
  voltage: 'a voltage',
  current: 'a current',
  energy: 'energy, not power',
  'other-quantity': 'a value that is not the power drawn now',
  'no-power': 'a message with no power in it',
  command: 'a command to a device',
  bridge: "a bridge's own message",
  discovery: 'a discovery message',
  published: "a plugwatch job's own output",
} as const;

export type Reason = keyof typeof REASONS;
