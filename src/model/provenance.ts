import type { Contract } from './contract.js';
import type { Member } from './member.js';
import type { Scope } from './scope.js';

/** A rule or option, and where it was given. */
export interface ExplainedRule {
  /** As it was written, without callbacks: `rename("handle")`, `ignoreNull: true`. */
  readonly rule: string;
  /** The type whose policy or converter gave it, `modifier`, `everywhere` or `option`. */
  readonly from: string;
  /** `registration 1`, `child 1`, `child 1, registration 2` or `call`. */
  readonly layer: string;
  /** The sets around it, as `outer > inner`. */
  readonly set: string | undefined;
  /** What ended its effect. */
  readonly overriddenBy: Omit<ExplainedRule, 'overriddenBy'> | undefined;
}

/** Says which rules lie behind the contracts of one scope, as text. Only explanations need that. */
export interface Provenance {
  readonly scope: Scope;
  rulesOfType(contract: Contract): ExplainedRule[];
  /** The options that concern the member, and then its rules in the order in which they apply. */
  rulesOfMember(member: Member): ExplainedRule[];
  everywhereRules(): string[];
}
