import type { RefObject } from 'preact';
import { useRef } from 'preact/hooks';

/**
 * Keeps items in their places while the pointer or the focus is on `box`, so that a click lands on the one that was
 * meant. A new `choice`, such as another sort or search, lets go of them.
 */
export function useHeldOrder<T>(
  items: T[],
  keyOf: (item: T) => unknown,
  choice: string,
): { box: RefObject<HTMLDivElement | null>; items: T[] } {
  const box = useRef<HTMLDivElement>(null);
  const last = useRef({ choice: '', places: new Map<unknown, number>() });
  const isHeld = box.current?.matches(matchMedia('(hover: hover)').matches ? ':hover, :focus-within' : ':focus-within');
  const place = (item: T): number => last.current.places.get(keyOf(item)) ?? Number.MAX_SAFE_INTEGER;
  const held = isHeld && last.current.choice === choice ? items.toSorted((a, b) => place(a) - place(b)) : items;
  last.current = { choice, places: new Map(held.map((item, i) => [keyOf(item), i])) };
  return { box, items: held };
}
