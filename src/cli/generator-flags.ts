import type { Command } from 'commander';
import { MAX_HOUSES } from '../generator/generate.js';
import { wholeNumber } from './flags.js';

export function addGeneratorFlags(command: Command): Command {
  return command
    .option('--houses <count>', 'how many houses to make up', '40')
    .option('--seed <number>', 'the same seed gives the same readings', '1');
}

export const generatorFlags = { houses: wholeNumber(1, MAX_HOUSES), seed: wholeNumber(0, 2 ** 32 - 1) };
