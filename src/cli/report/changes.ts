import { conventionsTitle, never, openingMark, separator } from './file.js';
import { rowsIn } from './markdown.js';

/** What a new report lets pass that a former one did not: a line for each place and direction. */
export function newlyExposed(former: string, present: string): string[] {
  const keyOf = (row: readonly string[]): string => `${row[0]}.${row[1]}`;
  const placesIn = (text: string): string[][] =>
    rowsIn(text).filter(([title]) => title !== conventionsTitle);
  const before = new Map(placesIn(former).map((row) => [keyOf(row), row]));
  return placesIn(present).flatMap((row) =>
    ['visible', 'settable'].flatMap((word, index) => {
      const column = row.length - 2 + index;
      const [was = never, is = never] = [before.get(keyOf(row))?.[column], row[column]];
      return letsMorePass(was, is) ? [`${keyOf(row)} has become ${word}: ${is} (was: ${was})`] : [];
    }),
  );
}

/** Whether a cell has lost a restriction, or gained an opening. */
function letsMorePass(was: string, is: string): boolean {
  if (is === never || was === never) return is !== never;
  const remaining = is.split(separator);
  const isOpening = (part: string): boolean => part.startsWith(openingMark);
  for (const part of was.split(separator)) {
    const index = remaining.indexOf(part);
    if (index >= 0) remaining.splice(index, 1);
    else if (part !== 'always' && !isOpening(part)) return true;
  }
  return remaining.some(isOpening);
}
