import { useEffect, useState } from 'preact/hooks';

const POLL_MS = 1000;

/** Fetches JSON once a second while `enabled`. The last answer stays until the next, so the page does not jump. */
export function usePoll<T>(url: string, enabled: boolean): { data?: T; missing?: boolean } {
  const [answer, setAnswer] = useState<{ data?: T; missing?: boolean }>({});
  useEffect(() => {
    if (!enabled) return;
    let stopped = false;
    let timer: number;
    const poll = async (): Promise<void> => {
      try {
        const response = await fetch(url);
        const data = await response.json();
        if (!stopped && response.ok) setAnswer({ data });
        if (!stopped && response.status === 404) setAnswer({ missing: true });
      } catch {
        // The header reports a lost connection, and the next poll tries again.
      }
      if (!stopped) timer = window.setTimeout(poll, POLL_MS);
    };
    void poll();
    return () => {
      stopped = true;
      clearTimeout(timer);
    };
  }, [url, enabled]);
  return answer;
}
