import { useEffect, useState } from 'preact/hooks';
import type { Batch, History, LiveMessage, Series, Status } from '../../src/server/api.js';

const KEPT_BATCHES = 600;
/** More batches than this in one update are a burst. */
const BURST = 20;
/** The server speaks every second, so this much silence is a dead connection. */
const SILENCE_MS = 15_000;
const RETRY_MS = { first: 250, longest: 3000 };

export interface Live {
  status: Status;
  series: Series[];
  batches: Batch[];
  thresholds: History;
}
export type Connection = 'connecting' | 'open' | 'lost';

function apply(live: Live | undefined, message: LiveMessage): Live | undefined {
  if (message.type === 'snapshot') return { ...message, batches: message.batches.slice(-KEPT_BATCHES) };
  if (!live) return live;
  const last = live.batches.at(-1)?.number ?? -1;
  const fresh = message.batches.filter(({ number }) => number > last);
  return {
    status: message.status,
    series: message.series,
    batches: [...live.batches, ...fresh].slice(-KEPT_BATCHES),
    thresholds: extend(live.thresholds, message.series),
  };
}

/** Adds the latest thresholds. The next snapshot replaces the history, which bounds it. */
function extend(history: History, series: Series[]): History {
  const time = Math.max(...series.map(({ window_end }) => window_end ?? -Infinity));
  if (time <= (history.times.at(-1) ?? -Infinity)) return history;
  return {
    times: [...history.times, time],
    series: series.map(({ model, window, threshold }, i) => ({
      model,
      window,
      values: [...history.series[i].values, threshold],
    })),
  };
}

/** Follows `/ws` and reconnects for ever. The last data stays while the connection is lost. */
export function useLive(): { live: Live | undefined; connection: Connection } {
  const [live, setLive] = useState<Live>();
  const [connection, setConnection] = useState<Connection>('connecting');
  useEffect(() => {
    let socket: WebSocket;
    let timer: number;
    let wait = RETRY_MS.first;
    const after = (delay: number, action: () => void): void => {
      clearTimeout(timer);
      timer = window.setTimeout(action, delay);
    };
    const drop = (): void => {
      clearTimeout(timer);
      socket.onclose = socket.onmessage = null;
      socket.close();
    };
    const retry = (): void => {
      drop();
      setConnection('lost');
      after(wait, connect);
      wait = Math.min(wait * 2, RETRY_MS.longest);
    };
    const refreshThresholds = async (): Promise<void> => {
      try {
        const response = await fetch('api/thresholds');
        const thresholds: History = await response.json();
        if (response.ok) setLive((known) => known && { ...known, thresholds });
      } catch {
        // The next snapshot brings them.
      }
    };
    const connect = (): void => {
      socket = new WebSocket(new URL('ws', location.href).href.replace(/^http/, 'ws'));
      socket.onclose = retry;
      socket.onmessage = ({ data }) => {
        wait = RETRY_MS.first;
        after(SILENCE_MS, retry);
        setConnection('open');
        const message: LiveMessage = JSON.parse(data);
        setLive((known) => apply(known, message));
        // An update has only its last batch's thresholds, which would draw a straight line over a burst.
        if (message.type === 'update' && message.batches.length > BURST) void refreshThresholds();
      };
      after(SILENCE_MS, retry);
    };
    connect();
    return drop;
  }, []);
  return { live, connection };
}
