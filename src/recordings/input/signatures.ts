/** The format that a file's first bytes announce. An Arrow stream has only the mark that precedes each message. */
export function binaryFormatOf(start: Buffer): 'zip' | 'parquet' | 'arrow' | undefined {
  const head = start.toString('latin1', 0, 8);
  if (head.startsWith('PK\x03\x04') || head.startsWith('PK\x05\x06')) return 'zip';
  if (head.startsWith('PAR1') && !/^[ -~]{8}$/.test(head)) return 'parquet';
  return head === 'ARROW1\0\0' || (head.startsWith('\xff\xff\xff\xff') && head[7] === '\0') ? 'arrow' : undefined;
}
