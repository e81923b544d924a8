import { formatThousandths } from '../formats/decimal.js';
import { printable } from '../readings/errors.js';
import type { BrokerInspection, FoundPlug } from '../receiver/mqtt/inspection/findings.js';
import type { PassedGroup, PassedTopic } from '../receiver/mqtt/inspection/passed-topics.js';
import { REASONS } from '../receiver/mqtt/reasons.js';

const SHOWN_PLUGS = 200;
const SHOWN_TOPICS = 10;
/** One long name must not push all other lines off the screen. */
const WIDEST_PADDING = 56;

export function brokerJson(all: readonly BrokerInspection[]): string {
  const json = JSON.stringify({
    sources: all.map(({ source, duration, messages, passedOver }) => ({
      source,
      seconds: duration / 1000,
      messages,
      unlisted_messages: passedOver.reduce((sum, { unlistedMessages }) => sum + unlistedMessages, 0),
    })),
    plugs: all.flatMap(({ plugs }) =>
      plugs.map(({ name: { house, household, plug, origin }, topic, milliwatts, isAvailable, loads }) => ({
        device: origin?.device,
        house,
        household,
        plug,
        watts: milliwatts / 1000,
        available: isAvailable,
        loads,
        topic,
      })),
    ),
    passed_over: all.flatMap(({ passedOver }) =>
      passedOver.flatMap(({ reason, topics }) =>
        topics.map(({ topic, messages, payload, cause, path }) => ({
          topic,
          reason,
          explanation: cause ?? REASONS[reason],
          mqtt_path: path,
          messages,
          payload,
        })),
      ),
    ),
  });
  // JSON leaves some characters as they are that a terminal would obey.
  return json.replace(/[^ -~]/g, (one) =>
    printable(one) === one ? one : `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function brokerTable(all: readonly BrokerInspection[]): string {
  return all.map((one) => linesOf(one).map(printable).join('\n')).join('\n\n');
}

function linesOf({ source, duration, messages, plugs, passedOver }: BrokerInspection): string[] {
  const seconds = Number((duration / 1000).toFixed(1));
  return [
    `${source}: ${counted(plugs.length, 'plug')}, from ${counted(messages, 'message')} in ${seconds}s`,
    ...(messages === 0 ? ['Check the filter, and that this login may read its topics.'] : []),
    ...(plugs.length > 0
      ? ['', ...plugLines(plugs)]
      : ['Some plugs report only every 5 minutes; --for 6m waits for them.']),
    ...passedOver.flatMap((group) => ['', ...groupLines(group)]),
  ];
}

function plugLines(plugs: readonly FoundPlug[]): string[] {
  const rows = plugs.slice(0, SHOWN_PLUGS).map(({ name, topic, milliwatts, isAvailable, loads }) => {
    const load = `${formatThousandths(milliwatts)} W${isAvailable ? '' : ', then unavailable'}`;
    return [name.plug, name.house, name.household, load, `${loads}`, topic];
  });
  const lines = aligned([['plug', 'house', 'household', 'last load', 'loads', 'topic'], ...rows]);
  return plugs.length > SHOWN_PLUGS ? [...lines, `and ${plugs.length - SHOWN_PLUGS} more, in --format json`] : lines;
}

function groupLines({ reason, topics, unlistedMessages }: PassedGroup): string[] {
  const rows = topics.slice(0, SHOWN_TOPICS).map((one) => [one.topic, remarkOn(one)]);
  const more = [
    topics.length > SHOWN_TOPICS && `and ${counted(topics.length - SHOWN_TOPICS, 'more topic')}, in --format json`,
    unlistedMessages > 0 &&
      `and ${counted(unlistedMessages, 'message')} on other topics; narrow the filter to see them`,
  ].filter((line) => line !== false);
  return [`passed over: ${REASONS[reason]}`, ...[...aligned(rows), ...more].map((line) => `  ${line}`)];
}

function remarkOn({ cause, path, payload = '' }: PassedTopic): string {
  if (path === undefined) return cause ?? payload.replace(/\s+/g, ' ');
  return `try --mqtt-path ${/^[\w.:-]+$/.test(path) ? path : `'${path}'`}`;
}

function aligned(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0]?.map((_, i) => Math.min(WIDEST_PADDING, Math.max(...rows.map((row) => row[i].length))));
  return rows.map((row) =>
    row
      .map((cell, i) => cell.padEnd(widths[i]))
      .join('  ')
      .trimEnd(),
  );
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
