/** The files' notes, with one line for those that differ only in the file that they start by naming. */
export function joinNotes(files: readonly { readonly name: string; readonly notes: readonly string[] }[]): string[] {
  const groups = new Map<string, string[]>();
  for (const { name, notes } of files) {
    for (const note of notes) {
      const [subject, rest] =
        note.startsWith(`${name}: `) || note.startsWith(`${name} `) ? [name, note.slice(name.length)] : ['', note];
      groups.set(rest, groups.get(rest) ?? []);
      groups.get(rest)?.push(subject);
    }
  }
  return [...groups].map(([rest, [first, ...more]]) => {
    if (more.length === 0 || first === '') return first + rest;
    return rest.startsWith(':')
      ? `${first} and ${more.length} more${rest}`
      : `${first}, like ${more.length} more,${rest}`;
  });
}
