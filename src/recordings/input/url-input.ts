import { splitLogin } from '../../formats/url-login.js';
import { InputError } from '../../readings/errors.js';
import { unpacked } from './gunzip.js';
import { type Input, streamInput } from './input.js';

/** A recording on a web server. It is asked for at once, so that a wrong address fails before anything starts. */
export async function urlInput(location: string): Promise<Input> {
  if (!URL.canParse(location)) throw new InputError('the recording is not a valid URL; check how it is spelled');
  const url = new URL(location);
  // A query or a password may be a secret.
  const name = `${url.origin}${url.pathname}`;
  const { address, headers } = splitLogin(url);

  async function request(): Promise<Response> {
    const response = await fetch(address, { headers }).catch((error: Error) => {
      throw new InputError(`can't reach ${name} (${reasonOf(error)}); check the address and the network`);
    });
    if (!response.ok) throw new InputError(`${name} answered ${response.status}; check the address`);
    return response;
  }

  let unread: Response | undefined = await request();
  // A body that fetch unpacks is longer than its header says.
  const size = unread.headers.has('content-encoding') ? 0 : Number(unread.headers.get('content-length'));
  const extent = size > 0 ? { size, share: 0 } : undefined;
  async function* body(): AsyncGenerator<Buffer> {
    const response = unread ?? (await request());
    unread = undefined;
    try {
      for await (const data of response.body ?? []) yield Buffer.from(data.buffer, data.byteOffset, data.length);
    } catch (error) {
      throw new Error(`the download of ${name} broke off (${reasonOf(error as Error)}); run again, or save it first`);
    }
  }
  return streamInput(name, () => unpacked(name, body(), extent), extent);
}

function reasonOf(error: Error): string {
  const cause = error.cause as NodeJS.ErrnoException | undefined;
  return cause?.message || cause?.code || error.message;
}
