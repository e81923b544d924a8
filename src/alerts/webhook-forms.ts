import { alertRow } from './formats.js';
import { type Notification, wordingOf } from './sentences.js';
import type { WebhookFormat } from './settings.js';

/** ntfy makes an attachment of over 4,096 bytes, and Slack cuts a text at 4,000 characters or more. */
const MOST_BYTES = 3900;

export interface Post {
  readonly headers: Record<string, string>;
  readonly body: string;
}

export interface WebhookForm {
  /** A person is spared what is no news, and gets a summary in place of a flood. */
  readonly isForPeople: boolean;
  /** The least time between two posts. */
  readonly pauseMs?: number;
  /** Only a form for people is given more than one. */
  post(notifications: readonly Notification[]): Post;
}

function clipped(text: string): string {
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(MOST_BYTES));
  return read < text.length ? `${text.slice(0, read)}…` : text;
}

/** RFC 2047, which ntfy decodes in every header. So text that only looks encoded needs it too. */
const headerText = (text: string): string =>
  /[^ -~]|=\?/.test(text) ? `=?UTF-8?B?${Buffer.from(text).toString('base64')}?=` : text;

/** Slack's mentions and links stand in angle brackets. Servers that copy its form also heed a bare `@channel`. */
const slackText = (text: string): string =>
  text
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replace(/@(?=channel|here|everyone|all)/gi, '@\u200b');

const jsonPost = (body: unknown): Post => ({
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(body),
});

export const WEBHOOK_FORMS: Readonly<Record<WebhookFormat, WebhookForm>> = {
  json: {
    isForPeople: false,
    post([events]): Post {
      const [first] = events;
      const outage = first.outage === undefined ? {} : { outage: first.outage, events: events.map(alertRow) };
      return jsonPost({ ...alertRow(first), ...outage });
    },
  },
  ntfy: {
    isForPeople: true,
    post(notifications): Post {
      const { title, text, isQuiet } = wordingOf(notifications, Date.now());
      // News has no header for its priority, so that `?priority=` in the URL can set it.
      const mood: Post['headers'] = isQuiet ? { tags: 'white_check_mark', priority: 'low' } : { tags: 'electric_plug' };
      return {
        headers: { 'content-type': 'text/plain; charset=utf-8', title: headerText(title), ...mood },
        body: clipped(text),
      };
    },
  },
  slack: {
    isForPeople: true,
    pauseMs: 1000,
    post(notifications): Post {
      const text = clipped(slackText(wordingOf(notifications, Date.now()).text));
      return jsonPost({ text, mrkdwn: false, unfurl_links: false, unfurl_media: false });
    },
  },
};
