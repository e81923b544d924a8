import { useLayoutEffect, useState } from 'preact/hooks';
import { usePage } from './page-state.js';

export const POLL_MS = { often: 1000, calmly: 5000, seldom: 15_000 };
const RETRY_MS = 2000;
/** A slow answer is asked for so much less often. */
const REST_FACTOR = 4;

export interface Answer<T> {
  data?: T;
  /** Whether the server knows nothing of that name. */
  missing?: boolean;
  error?: string;
  /** Whether `data` answers an earlier question. */
  isStale?: boolean;
}

class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export async function fetchJson<T>(url: string, signal: AbortSignal): Promise<T> {
  const response = await fetch(url, { signal });
  const body = await response.json().catch(() => undefined);
  if (response.ok && body !== undefined) return body;
  throw new Refusal(response.status, body?.error ?? `the answer was ${response.status} ${response.statusText}`);
}

/**
 * Fetches JSON again and again, or once if the input has ended. The last answer stays until the next, so the page does
 * not jump.
 */
export function usePoll<T>(
  url: string | undefined,
  every: number = POLL_MS.often,
  load: (url: string, signal: AbortSignal) => Promise<T> = fetchJson,
): Answer<T> {
  const { online, status } = usePage();
  const isFinal = status.state === 'ended';
  const [answer, setAnswer] = useState<Answer<T> & { url?: string }>({});
  // The question leaves before the page is painted, not after.
  useLayoutEffect(() => {
    if (!online || url === undefined) return;
    const controller = new AbortController();
    const { signal } = controller;
    let timer: number;
    const poll = async (): Promise<void> => {
      const began = performance.now();
      try {
        const data = await load(url, signal);
        if (signal.aborted) return;
        setAnswer({ url, data });
        if (!isFinal) timer = window.setTimeout(poll, Math.max(every, REST_FACTOR * (performance.now() - began)));
      } catch (error) {
        if (signal.aborted) return;
        const status = error instanceof Refusal ? error.status : undefined;
        if (status === 404) setAnswer({ url, missing: true });
        // A busy server is no fault, and the next try follows soon.
        else if (status !== 503) {
          const reason = status ? (error as Error).message : 'the receiver does not answer';
          setAnswer((known) => ({ url, data: known.url === url ? known.data : undefined, error: reason }));
        }
        if (status !== 400 && !(isFinal && status === 404)) timer = window.setTimeout(poll, RETRY_MS);
      }
    };
    void poll();
    return () => {
      controller.abort();
      clearTimeout(timer);
    };
  }, [url, online, isFinal]);
  return { ...answer, isStale: answer.url !== url };
}
