/**
 * A replay as a queue: each batch is due at its scaled end, and runs for `cost(i)` once the one before is done. Up to
 * `waitsInSockets` of its wait is before it closes, where the scheduler can't see it.
 */
export function madeUpTrial({
  interval = 1000,
  speed = 60,
  batches = 90,
  cost = () => 1,
  backlog = 0,
  waitsInSockets = 0,
  maxSpeed = 1200,
  peakBytes = 150e6,
  differing = 0,
} = {}) {
  let finishedAt = backlog;
  const paced = Array.from({ length: batches }, (_, i) => {
    const due = (i * interval) / speed;
    const [wait, processingTime] = [Math.max(0, finishedAt - due), cost(i)];
    const schedulingDelay = Math.max(0, wait - waitsInSockets);
    finishedAt = due + wait + processingTime;
    const totalDelay = schedulingDelay + processingTime;
    return { time: i * interval, processingTime, schedulingDelay, totalDelay, finishedAt };
  });
  const sprint = [999, 30, 50].map((records, i) => ({
    time: interval * i,
    records,
    finishedAt: 500 + (i * interval) / maxSpeed,
  }));
  const percents = new Map([[0, Uint16Array.from({ length: 100 }, (_, house) => Number(house < differing))]]);
  return { sprint, paced, peakBytes, percents };
}
