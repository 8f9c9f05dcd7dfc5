import type { Caller } from '../policy/template.js';
import { ensure } from '../support/checks.js';
import { aType } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';
import { emptyLayer, toLayer } from './layer.js';
import type { LayerStack } from './layer-stack.js';
import type { Narrowing } from './narrowing.js';
import type { Scope } from './scope.js';
import { parseSelection } from './selection.js';

/** What one call runs under. */
export interface Call extends Caller {
  readonly scope: Scope;
  /** What the root is declared to be. */
  readonly type?: JsonType | undefined;
  /** What `select` leaves of the root. */
  readonly narrowing?: Narrowing | undefined;
}

/** Puts a call's options on top of a serializer's. `ownKeys` are its further, non-option keys. */
export function resolveCall(
  layers: LayerStack,
  options: unknown,
  ownKeys: readonly string[],
): Call {
  if (options === undefined) return layers.plainCall;
  const layer = toLayer(options, ownKeys);
  const {
    context = layers.context,
    type,
    select,
  } = options as Partial<Call> & { select?: unknown };
  if (type !== undefined) ensure(aType, type, 'Option type');
  const { scope, callbacks } =
    layer === emptyLayer ? layers.plainCall : layers.scope.extend(layer, true);
  const narrowing = select === undefined ? undefined : parseSelection(select);
  return { scope, callbacks, context, type, narrowing };
}
