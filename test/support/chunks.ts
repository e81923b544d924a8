import fc from 'fast-check';

/** The sizes of the pieces that a stream comes in. They repeat until it ends. */
export const pieceSizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 8 }), fc.integer({ min: 1, max: 400 })), {
  minLength: 1,
  maxLength: 8,
});

/** Cuts bytes or an array into pieces of the given sizes, in turn. */
export function cut(whole, sizes) {
  const pieces = [];
  for (let at = 0; at < whole.length; at += pieces.at(-1).length) {
    pieces.push(whole.slice(at, at + sizes[pieces.length % sizes.length]));
  }
  return pieces;
}
