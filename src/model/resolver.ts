import type { MemoHolder } from '../support/memo.js';
import type { PolicyTarget } from '../types/type.js';
import type { Contract } from './contract.js';

/** The part of a scope that finds contracts. What the scope itself builds on depends on this alone. */
export interface Resolver extends MemoHolder {
  contract(
    prototype: object,
    extra?: readonly PolicyTarget[],
    former?: readonly PolicyTarget[],
  ): Contract;
  contractOf(target: PolicyTarget, extra?: readonly PolicyTarget[]): Contract;
}
