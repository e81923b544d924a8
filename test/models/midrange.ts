// A model of one's own, as a user gives it and as the oracle takes it. It reads both ends, so it shows a wrong order.

export const midrange = { name: 'midrange', level: (watts) => (watts[0] + watts.at(-1)) / 2 };

function exactly(readings) {
  const values = readings.map(({ value }) => Number(value));
  return [BigInt(Math.min(...values) + Math.max(...values)), 2n];
}

export const MIDRANGE = { model: 'midrange', ownLevels: { midrange: exactly } };
