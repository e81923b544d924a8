const POWER_WORDS = / ((current|active|real) )?(power|power consumption|current consumption|watts|wattage)$/i;
const INITIALS = /(?<!\S)(ac|ev|nas|pc|tv|ups)(?!\S)/g;

/** A plug's name as a person would say it: `sensor.desk_lamp_power` is `Desk lamp`, and `7` is `Plug 7`. */
export function readableName(plug: string): string {
  if (/^\d+$/.test(plug)) return `Plug ${plug}`;
  const words = plug
    .replace(/^sensor\./, '')
    .replace(/[_\s]+/g, ' ')
    .trim()
    .replace(POWER_WORDS, '')
    .replace(INITIALS, (word) => word.toUpperCase());
  // A name such as iMac has its capital already.
  return /^\p{Ll}\p{Lu}/u.test(words) ? words : words.replace(/^\p{Ll}/u, (first) => first.toUpperCase()) || plug;
}
