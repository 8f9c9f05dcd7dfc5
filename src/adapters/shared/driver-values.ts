// The objects that node-postgres gives for some columns. It sends a plain object back as JSON, which
// such a column refuses or misreads, so input is read into classes that have its `toPostgres`.
import { policy, type Policy } from '../../index.js';
import { listColumns, type ModelClass } from './declare.js';

const units = ['years', 'months', 'days', 'hours', 'minutes', 'seconds', 'milliseconds'] as const;

export class Interval {
  toPostgres(this: Partial<Record<(typeof units)[number], number>>): string {
    return units.map((unit) => `${this[unit] ?? 0} ${unit}`).join(' ');
  }
}

export class Point {
  declare x: number;
  declare y: number;

  toPostgres(): string {
    return `(${this.x},${this.y})`;
  }
}

export class Circle {
  declare x: number;
  declare y: number;
  declare radius: number;

  toPostgres(): string {
    return `<(${this.x},${this.y}),${this.radius}>`;
  }
}

const membersByClass = new Map<unknown, readonly string[]>([
  [Interval, units],
  [Point, ['x', 'y']],
  [Circle, ['x', 'y', 'radius']],
]);

/** Nothing for any class but those above. */
export function driverValuePolicy(Class: ModelClass): Policy | undefined {
  const members = membersByClass.get(Class);
  if (!members) return undefined;
  return policy(Class, (p) => {
    listColumns(p, 'embedded');
    // Without a member that was dropped, another value would be stored than was meant.
    p.unknownMembers('reject');
    const numbers = p.properties(...members).as(Number);
    if ((Class as unknown) !== Interval) numbers.required().notNull();
  });
}
