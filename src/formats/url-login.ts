import { unescape as percentDecoded } from 'node:querystring';

/** `fetch` refuses a URL that holds a login, so that goes into a header. */
export function splitLogin(url: URL): { address: string; headers: Record<string, string> } {
  const address = url.origin + url.pathname + url.search;
  if (url.username === '' && url.password === '') return { address, headers: {} };
  const login = Buffer.from(percentDecoded(`${url.username}:${url.password}`));
  return { address, headers: { authorization: `Basic ${login.toString('base64')}` } };
}
