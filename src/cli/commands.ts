import type { CommandSpec } from './command.js';

export interface CommandEntry {
  /** A subcommand's has two words. */
  readonly name: string;
  readonly summary: string;
  /** Absent for a command that only has subcommands. */
  readonly load?: () => Promise<{ command: CommandSpec }>;
}

/** Only the one that is asked for is loaded. */
export const COMMANDS: readonly CommandEntry[] = [
  {
    name: 'demo',
    summary: 'run a sender, a receiver and the dashboard together on generated readings',
    load: () => import('./commands/demo.js'),
  },
  {
    name: 'send',
    summary: "replay a recording's load rows over TCP, or into Kafka",
    load: () => import('./commands/send.js'),
  },
  { name: 'receive', summary: 'run the job on live sources', load: () => import('./commands/receive.js') },
  {
    name: 'analyze',
    summary: 'run the job on a recording, as fast as it can',
    load: () => import('./commands/analyze.js'),
  },
  {
    name: 'inspect',
    summary: "describe a recording's rows, plugs and gaps, or the devices on an MQTT broker",
    load: () => import('./commands/inspect.js'),
  },
  {
    name: 'history',
    summary: 'look back in an archive: rows, statistics, a grid, or when a condition held',
    load: () => import('./commands/history.js'),
  },
  {
    name: 'checkpoint',
    summary: 'show what a checkpoint holds, or drop a part of it',
    load: () => import('./commands/checkpoint.js'),
  },
  {
    name: 'generate',
    summary: 'write seeded readings shaped like the DEBS 2014 recording',
    load: () => import('./commands/generate.js'),
  },
  {
    name: 'bench',
    summary: 'measure each batch interval and model on a replay, and recommend one',
    load: () => import('./commands/bench.js'),
  },
  { name: 'cluster', summary: 'run the job on many machines, through Kafka' },
  {
    name: 'cluster worker',
    summary: 'keep the windows of a share of the partitions',
    load: () => import('./commands/cluster-worker.js'),
  },
  {
    name: 'cluster combine',
    summary: "make the results from the workers' partials",
    load: () => import('./commands/cluster-combine.js'),
  },
];
