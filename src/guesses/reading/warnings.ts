import type { ErrorCode } from '../../errors.js';
import { describeMissingType, describeUnknownType } from '../../model/messages.js';
import { warn, type WarningSource } from '../../model/warnings.js';
import type { Properties } from '../../read/members/properties.js';
import type { ListedProperties } from '../../read/sealed/mode.js';
import type { ClassFacts } from './class-facts.js';
import { sampleOf } from './suggested-types.js';

/**
 * Warns of keys in the input that a guess drops.
 *
 * @param listed Under `sealed: 'report'`, how `sealed: true` would read the object. Each difference gets a warning.
 */
export function warnOfInput(
  guessed: Properties,
  facts: ClassFacts,
  keys: readonly string[],
  listed: ListedProperties | undefined,
  state: WarningSource,
): void {
  const { contract } = guessed;
  const { typeName, identity } = contract;
  if (listed && !listed.listing && !identity.isPlainData && !sampleOf(identity.type))
    return warn(
      { code: 'missing_policy', subject: typeName, reason: () => contract.describeMissingList() },
      state,
    );
  for (const key of keys) {
    const warnOfKey = (code: ErrorCode, reason: string, subject = key): void =>
      warn({ code, subject: `input for ${typeName}.${subject}`, reason: () => reason }, state, key);
    const { kind, member } = guessed.destinationOf(key);
    const named = guessed.memberAt(key);
    if (named?.isUnknown && kind === 'skipped' && !named.isHiddenByName)
      warnOfKey('missing_policy', describeUnknownType(named), named.name);
    else if (listed?.listing) {
      const sealed = listed.destinationOf(key);
      // Clients choose the keys, so all unknown ones share one warning.
      if (sealed.kind !== (kind === 'misspelt' ? 'skipped' : kind))
        warnOfKey(
          'unknown_member',
          `sealed would not read this member of ${typeName} as it is read now. If it is meant, list it with its type`,
          named?.name ?? '*',
        );
      else if (kind === 'property' && !member.type && listed.needsType(member))
        warnOfKey('missing_policy', describeMissingType(member), member.name);
    } else if (kind !== 'skipped' || named) continue;
    else if (sampleOf(identity.type))
      warnOfKey(
        'unknown_member',
        'strict drops this member, since the present or initial value has no such key. Declare the type of its object',
        '*',
      );
    else if (facts.isRecord && /^[^_$]/.test(key) && Object.hasOwn(facts.sample!, key))
      warnOfKey(
        'unknown_member',
        `${typeName} is taken for an ORM's record, so its field '${key}' is not read. If it is meant, list it in p.fields({ … })`,
      );
  }
}
