import { csvCell } from '../formats/csv-cell.js';
import type { PlugName } from '../readings/plug-registry.js';
import type { Format } from '../sinks/sink.js';
import { type Encoded, encode, putEncoded, TextBytes } from '../sinks/text-bytes.js';
import type { NamedRound } from './round.js';

/** The name cells of a plug's row and of its house's, with the comma after them. */
interface Cells {
  readonly name: PlugName;
  readonly plug: Encoded;
  readonly house: Encoded;
}

/** The point and the three digits after it, as one word. */
const DECIMALS = Int32Array.from({ length: 1000 }, (_, i) => encode(`.${`${i}`.padStart(3, '0')}`).words[0]);
/** For a load's digits and the end of the line. */
const LOAD_BYTES = 32;

/** The rows of `forecastRows`. An object or a string for each would cost more than the forecasts do. */
export function csv(): Format<NamedRound> {
  const cells: (Cells | undefined)[] = [];
  const renderInto = (rounds: readonly NamedRound[], text: TextBytes): void => {
    for (const named of rounds) addRound(text, named, cells);
  };
  return {
    name: 'csv',
    header: 'time,slice_start,slice_seconds,house,household,plug,watts\n',
    renderInto,
    render(rounds): string {
      const text = new TextBytes();
      renderInto(rounds, text);
      return text.bytes.toString();
    },
  };
}

function addRound(text: TextBytes, { round, order }: NamedRound, cells: (Cells | undefined)[]): void {
  const { plugs, houseOf } = order.registry;
  const { forecast } = round;
  const head = encode(`${round.time / 1000},${round.start / 1000},${round.length / 1000},`);
  while (cells.length < plugs.length) cells.push(undefined);
  let house = -1;
  for (const plug of order.plugs) {
    if (!(forecast.plugs[plug] >= 0)) continue;
    let own = cells[plug];
    if (own?.name !== plugs[plug]) {
      own = cellsOf(plugs[plug]);
      cells[plug] = own;
    }
    if (houseOf[plug] !== house) {
      house = houseOf[plug];
      addRow(text, head, own.house, forecast.houses[house]);
    }
    addRow(text, head, own.plug, forecast.plugs[plug]);
  }
}

function addRow(text: TextBytes, head: Encoded, name: Encoded, milliwatts: number): void {
  const view = text.reserve(head.length + name.length + LOAD_BYTES);
  const watts = Math.floor(milliwatts / 1000);
  let at = putEncoded(view, putEncoded(view, text.length, head), name);
  // Most loads are zero or stand-by.
  if (watts < 10) view.setUint8(at++, 48 + watts);
  else {
    text.length = at;
    text.addNumber(watts);
    at = text.length;
  }
  view.setInt32(at, DECIMALS[milliwatts - 1000 * watts], true);
  view.setUint8(at + 4, 10);
  text.length = at + 5;
}

function cellsOf(name: PlugName): Cells {
  const house = csvCell(name.house);
  return {
    name,
    plug: encode(`${house},${csvCell(name.household)},${csvCell(name.plug)},`),
    house: encode(`${house},,,`),
  };
}
