import type { JsonType, PolicyTarget } from '../types/type.js';
import { PropertyRuleBuilder } from './property-builder.js';
import { Recorder } from './recorder.js';
import { isInclude } from './rule-traits.js';
import { type ModifierData, type Rule } from './rules.js';

/** The rules that a modifier gives one property. */
export function runModifier(
  { modify }: ModifierData,
  property: { name: string; ownerType: PolicyTarget; declaredType: JsonType | undefined },
): readonly Rule[] {
  const recorder = new Recorder(property.ownerType);
  const selection = [property.name];
  const builder = Object.assign(new PropertyRuleBuilder(recorder, selection), property);
  const rules = recorder.record(modify, builder);
  if (rules.some((rule) => isInclude(rule))) {
    throw recorder.error(selection, 'include() is not allowed in a modifier. Use a policy.');
  }
  return rules;
}
