import { Secrets, type Secret } from '../model/secrets.js';
import { hidesOutput } from '../policy/rule-traits.js';
import { anySpelling } from '../support/naming.js';
import { addToList, none } from '../support/objects.js';
import type { Entry } from './layers/layer.js';

/** The `earlier` secrets and those of the entries. It is `earlier` itself if the entries hide nothing. */
export function withSecretsOf(entries: readonly Entry[], earlier: Secrets): Secrets {
  const bySpelling = new Map<string, Secret[]>();
  let { includesUnnamed } = earlier;
  for (const { item } of entries) {
    includesUnnamed ||= item.kind === 'json-policy/modifier' || item.kind === 'json-policy/factory';
    if (item.kind !== 'json-policy/policy') continue;
    for (const { selection } of item.rules.filter(hidesOutput)) {
      includesUnnamed ||= typeof selection !== 'object';
      for (const name of typeof selection === 'object' ? selection : none) {
        addToList(bySpelling, anySpelling(name), { type: item.type, name });
      }
    }
  }
  const isSame = bySpelling.size === 0 && includesUnnamed === earlier.includesUnnamed;
  return isSame ? earlier : new Secrets(earlier, bySpelling, includesUnnamed);
}
