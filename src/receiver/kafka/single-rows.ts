import type { MessageParser } from '../../formats/message-parser.js';
import type { LogMessage } from '../../kafka/messages.js';
import { allocateRows, joinRows, NO_ROWS, type Rows, viewRows } from '../../readings/rows.js';

const LONGEST_RUN = 512;

/** Most producers write one reading a message. A run of such messages becomes one block, with a row for each. */
export class SingleRows {
  readonly #parser: MessageParser;
  readonly #scratch = allocateRows(LONGEST_RUN);

  constructor(parser: MessageParser) {
    this.#parser = parser;
  }

  /** The run that begins with message `from`. It may be empty. */
  read(messages: readonly LogMessage[], from: number): Rows {
    const most = Math.min(LONGEST_RUN, messages.length - from);
    let size = 0;
    for (; size < most; size++) {
      const { header, value, timestamp } = messages[from + size];
      if (header !== undefined || !value || !this.#parser.readOne(value, timestamp, this.#scratch, size)) break;
    }
    return size === 0 ? NO_ROWS : joinRows([viewRows(this.#scratch, 0, size)]);
  }
}
