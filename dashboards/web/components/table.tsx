import type { ComponentChildren, JSX } from 'preact';

interface Props {
  title: ComponentChildren;
  columns: string[];
  kind?: string;
  children: ComponentChildren;
}

/** A titled card with a table, which scrolls sideways when the screen is too narrow. */
export function Table({ title, columns, kind, children }: Props): JSX.Element {
  return (
    <section class="card">
      <h2>{title}</h2>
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
