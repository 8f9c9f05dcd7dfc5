import type { Rule } from '../policy/rules.js';
import { isObject } from '../support/objects.js';
import { typeText } from '../types/type-text.js';

/** A rule as it was written, without its callbacks. */
export function ruleText(rule: Rule): string {
  switch (rule.kind) {
    case 'redact':
      return `${rule.value.when ? 'redactIf(…, ' : 'redact('}${argumentText(rule.value.mask)})`;
    case 'includeFor':
      return `include(${argumentText(rule.value)})`;
    case 'as':
      return `as(${typeText(rule.value)})`;
    case 'subtypes': {
      const { types, pairs, fallback } = rule.value;
      const tags = (pairs ?? Object.entries(types)).map(([tag]) => tag);
      return `subtypes(${tags.join(', ')}${fallback ? `, fallback: ${typeText(fallback)}` : ''})`;
    }
    case 'field':
      return `fields(${typeText(rule.value)})`;
    case 'asRelation':
      return `asRelation(${rule.value.key?.join(', ') ?? ''})`;
    case 'nest':
      return `rename(${JSON.stringify(rule.value)})`;
    case 'convertUsing':
      return `convertUsing(${rule.value.via ? `via: ${typeText(rule.value.via)}, ` : ''}…)`;
    case 'fields':
    case 'only':
    case 'pick':
    case 'alias':
      return `${rule.kind}(${rule.value.map(argumentText).join(', ')})`;
    default:
      return `${rule.kind}(${rule.value === undefined ? '' : argumentText(rule.value)})`;
  }
}

export function argumentText(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  return typeof value === 'function' || isObject(value) ? '…' : String(value);
}
