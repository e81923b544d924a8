import type { JSX } from 'preact';
import { count } from '../format.js';

interface Props {
  page: number;
  size: number;
  total: number;
  onPage: (page: number) => void;
}

export function Pager({ page, size, total, onPage }: Props): JSX.Element | null {
  if (total <= size) return null;
  const end = Math.min(total, (page + 1) * size);
  return (
    <div class="pager">
      <small>
        {count(page * size + 1)}–{count(end)} of {count(total)}
      </small>
      <button type="button" disabled={page === 0} onClick={() => onPage(page - 1)}>
        Previous
      </button>
      <button type="button" disabled={end === total} onClick={() => onPage(page + 1)}>
        Next
      </button>
    </div>
  );
}
