import type { Call } from '../../model/call.js';
import { parseSelection } from '../../model/selection.js';
import { ensure } from '../../support/checks.js';
import { aType } from '../../types/runtime-type.js';
import type { LayerStack } from './layer-stack.js';
import { emptyLayer, toLayer } from './layer.js';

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
