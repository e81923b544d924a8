import { InputError, quoted } from '../readings/errors.js';
import { kafka } from './kafka/source.js';
import { mqtt } from './mqtt/source.js';
import { replay } from './replay.js';
import { tcp } from './tcp.js';
import type { UrlKind } from './url-kind.js';

const KINDS: readonly UrlKind[] = [replay, tcp, mqtt, kafka];

export function kindOf(url: string): UrlKind {
  const kind = KINDS.find(({ schemes }) => schemes.some((scheme) => url.toLowerCase().startsWith(`${scheme}://`)));
  if (kind) return kind;
  const shown = quoted(url.replace(/\/\/.*@/, '//'));
  throw new InputError(
    `--from ${shown} is not a source; write ${KINDS.map(({ usage }) => usage).join(' or ')}, or name a file that exists`,
  );
}
