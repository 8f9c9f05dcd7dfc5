import { trialOf } from '../../model/classes.js';
import { warn } from '../../model/warnings.js';
import type { ReadState } from '../state.js';
import type { Shape } from './shape.js';

/**
 * `ignoreDefault` omits `false` and `0`. If a class starts with `true` or `3` there, the omitted
 * value comes back as that. Warns when such a property is absent from the input for a new model.
 */
export function warnOfChangedDefaults({ properties, slots }: Shape, state: ReadState): void {
  const { type, contract, known } = properties;
  const omitted = [...known.values()].filter(
    (member) => member.omitsDefault && properties.takesInput(member),
  );
  if (!type || contract.construct || omitted.length === 0) return;
  for (const { name, subject, isRequired } of omitted) {
    const initial: unknown = Object.getOwnPropertyDescriptor(
      trialOf(type).sample ?? {},
      name,
    )?.value;
    const isSent = slots.kept.some(({ member }) => member.name === name);
    if (isSent || isRequired || !initial || !/^(boolean|number|bigint)$/.test(typeof initial))
      continue;
    const literal = typeof initial === 'bigint' ? `${initial}n` : String(initial);
    const reason = (): string =>
      `ignoreDefault omits ${typeof initial === 'boolean' ? 'false' : '0'}, but ${subject} starts as ${literal} and so comes back as that. For each such property, write p.property('${name}').keepEmpty().ignoreDefault(${literal})`;
    return warn(
      { code: 'missing_member', subject: `${contract.typeName} defaults`, reason },
      state,
    );
  }
}
