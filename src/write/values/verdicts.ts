import type { Eventual } from '../../support/promises.js';

/** Says that a member's hiding rules let its value be seen. */
export const shown = Symbol('shown');
/** What hiding rules make of a value: a mask, `undefined` for nothing, or `shown`. */
export type Verdict = string | undefined | typeof shown;

/** Gives the verdict on each entry of one dictionary. */
export type Judge = (key: string) => Eventual<Verdict>;
