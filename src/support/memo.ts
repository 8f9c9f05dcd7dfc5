/** Keeps what later stages work out about it, without knowing of them. */
export interface MemoHolder {
  memos: unknown[] | undefined;
}

let memoCount = 0;

/** Runs `make` once for each holder. It serves as a `WeakMap` would, at the cost of a field. */
export function memoized<Holder extends MemoHolder, Result, Hint = void>(
  make: (holder: Holder, hint: Hint) => Result,
): (holder: Holder, hint: Hint) => Result {
  const index = memoCount++;
  return (holder, hint) => ((holder.memos ??= [])[index] ??= make(holder, hint)) as Result;
}
