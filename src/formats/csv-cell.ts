/** A name as a cell. One that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvCell(name: string): string {
  const text = /^[=+\-@\t\r]/.test(name) ? `'${name}` : name;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
