import type { ComponentChildren, JSX } from 'preact';

interface Props {
  title: ComponentChildren;
  columns: string[];
  kind?: string;
  /** What stands beside the title. */
  aside?: ComponentChildren;
  children: ComponentChildren;
}

/** A titled card with a table, which scrolls sideways when the screen is too narrow. */
export function Table({ title, columns, kind, aside, children }: Props): JSX.Element {
  return (
    <section class="card">
      <div class="bar spread">
        <h2>{title}</h2>
        {aside}
      </div>
      <div class="scroll">
        <table class={kind}>
          <thead>
            <tr>
              {columns.map((column) => (
                <th key={column} scope="col">
                  {column}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>{children}</tbody>
        </table>
      </div>
    </section>
  );
}
