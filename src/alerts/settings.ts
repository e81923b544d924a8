import { ConfigurationError } from '../dstream/errors.js';
import { section } from '../settings/section.js';
import { group } from '../settings/setting.js';
import { oneOf, scalar } from '../settings/value-types.js';

/** The error does not repeat it, since a webhook's URL is often a secret. */
function readUrl(address: string, where: string): URL {
  if (/^https?:\/\//i.test(address) && URL.canParse(address)) return new URL(address);
  throw new ConfigurationError(`${where} is not a URL; write it like https://HOST/PATH`);
}

const webhook = scalar('url', 'a URL', (given, where): URL | 'env' =>
  given === 'env' ? given : readUrl(given, where),
);

/** Only a job looks the variable up, so that other commands can read its config file without the secret. */
export const webhookUrl = (given: URL | 'env'): URL =>
  given === 'env' ? readUrl(process.env.PLUGWATCH_WEBHOOK ?? '', 'PLUGWATCH_WEBHOOK') : given;

const WEBHOOK_FORMATS = ['json', 'ntfy', 'slack'] as const;
export type WebhookFormat = (typeof WEBHOOK_FORMATS)[number];

export const ALERT_SETTINGS = group('Alerts', 'alerts.md', {
  webhook: { type: webhook, help: 'post each alert here; env takes the URL from PLUGWATCH_WEBHOOK' },
  webhookFormat: {
    type: oneOf('form', WEBHOOK_FORMATS),
    default: 'json',
    help: "what the webhook is sent: the event's fields, or a sentence for ntfy or Slack",
  },
  alerts: {
    type: section(async () => (await import('./policy-section.js')).policies),
    help: "the built-in alerts of some plugs: a plug's kind, a sensitivity, and kinds of alert to mute",
  },
  rules: {
    type: section(async () => (await import('./rules-section.js')).rules),
    help: 'alerts of your own: a load above or below a level for some time, or a run that has finished',
  },
});
