import type { ComponentChildren, JSX } from 'preact';

/** In place of a view that has nothing to show. */
export function Empty({ title, children }: { title: string; children: ComponentChildren }): JSX.Element {
  return (
    <div class="empty">
      <h1>{title}</h1>
      {children}
    </div>
  );
}
