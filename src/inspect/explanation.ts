import type { ExplainedRule } from '../model/provenance.js';

/** What becomes of one property, and why. */
export interface ExplainedProperty {
  /** The name in the model. */
  readonly name: string;
  /** The name in JSON. */
  readonly wireName: string;
  /** `sometimes` depends on the value or the context. */
  readonly written: 'always' | 'sometimes' | 'never';
  /** Whether input can set it. */
  readonly read: 'always' | 'sometimes' | 'never';
  /** A cause that lies in the model, and not in a rule. */
  readonly note: string | undefined;
  /** In the order in which they apply. */
  readonly rules: readonly ExplainedRule[];
}

/** How a type is written and read. */
export interface Explanation {
  /** The type's name. */
  readonly type: string;
  /** The rules for the type as a whole. */
  readonly rules: readonly ExplainedRule[];
  /** The fields and accessors of a fresh instance, and the properties that rules name. */
  readonly properties: readonly ExplainedProperty[];
  /** The same as a table. */
  toString(): string;
}

export function toTable({ type, rules, properties }: Omit<Explanation, 'toString'>): string {
  const rows = [
    ['property', 'wire name', 'written', 'read', 'why'],
    ...rules.map((rule, index) => [index === 0 ? '(type)' : '', '', '', '', describe(rule)]),
    ...properties.flatMap(({ name, wireName, written, read, note, rules }) => {
      const [first = '', ...rest] = [...(note ? [note] : []), ...rules.map(describe)];
      return [[name, wireName, written, read, first], ...rest.map((why) => ['', '', '', '', why])];
    }),
  ];
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]!.length));
  const widths = [0, 1, 2, 3].map(width);
  const lines = rows.map((row) => row.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join('  '));
  return [type, ...lines.map((line) => line.trimEnd())].join('\n');
}

function describe({ overriddenBy, ...rule }: ExplainedRule): string {
  return origin(rule) + (overriddenBy ? `, overridden by ${origin(overriddenBy)}` : '');
}

function origin({ rule, from, layer, set }: Omit<ExplainedRule, 'overriddenBy'>): string {
  return `${rule} [${from}, ${set === undefined ? '' : `set ${set}, `}${layer}]`;
}
