// An application may replace a tracked instance with a plain copy of it, which has no type. Such an
// object takes over the hiding rules of what stood in its place, for the members that both have.
import type { Snapshot, SnapshotNode } from '../../changes/snapshot.js';
import type { Contract } from '../../model/contract.js';
import { Secrets } from '../../model/secrets.js';
import { at } from '../../read/issues.js';
import { isObject, memberOf, none, type Members } from '../../support/objects.js';
import { verdictOf } from '../../write/members/decisions.js';
import type { WriteState } from '../../write/state.js';
import { shown } from '../../write/values/verdicts.js';
import { memberOn } from '../twins.js';

/** An object with hiding rules that stood in some place. */
interface Predecessor {
  readonly contract: Contract;
  readonly source: object;
}

/** For the outputs of untyped objects, so that their predecessors outlast `acceptChanges`. */
const inherited = new WeakMap<object, readonly Predecessor[]>();

/** All that stood at one place of the earlier snapshot. A list stands for its elements. */
class Before {
  readonly predecessors: readonly Predecessor[];
  readonly #outputs: Members[];
  readonly #members = new Map<string, Before>();
  #bySource: Map<object, Members> | undefined;

  constructor(
    values: readonly unknown[],
    readonly snapshot: Snapshot,
  ) {
    const reached = new Set(values.filter(isObject));
    for (const one of reached)
      if (Array.isArray(one)) for (const item of one) if (isObject(item)) reached.add(item);
    this.#outputs = [...reached].filter((one) => snapshot.nodeOf(one));
    const all = this.#outputs.flatMap((output) => {
      const { contract, source } = snapshot.nodeOf(output)!;
      return contract?.hasHidingRules ? [{ contract, source }] : (inherited.get(output) ?? none);
    });
    this.predecessors = [...new Map(all.map((one) => [one.contract, one])).values()];
  }

  get isEmpty(): boolean {
    return this.#outputs.length === 0;
  }

  outputOf(source: object): Members | undefined {
    this.#bySource ??= new Map(
      this.#outputs.map((output) => [this.snapshot.nodeOf(output)!.source, output]),
    );
    return this.#bySource.get(source);
  }

  at(key: string): Before {
    if (!this.#members.has(key))
      this.#members.set(
        key,
        new Before(
          this.#outputs.map((output) => memberOf(output, key)),
          this.snapshot,
        ),
      );
    return this.#members.get(key)!;
  }
}

export function hideReplaced(before: Snapshot, after: Snapshot): void {
  if (after.state.scope.secrets === Secrets.none) return;
  const pending = new Map<Members, Before>([[after.root, new Before([before.root], before)]]);
  for (const [output, earlier] of pending) {
    const node = after.nodeOf(output);
    // An object that was there before replaces nothing, wherever it has moved to.
    const wasThere = node && earlier.outputOf(node.source);
    if (wasThere && inherited.has(wasThere)) takeOver(inherited.get(wasThere)!, output, after);
    else if (!wasThere && node?.contract?.identity.isUntyped)
      takeOver(earlier.predecessors, output, after);
    for (const [key, value] of Object.entries(output)) {
      if (!isObject(value) || pending.has(value)) continue;
      const inner = Array.isArray(output) ? earlier : earlier.at(key);
      if (!inner.isEmpty) pending.set(value, inner);
    }
  }
}

function takeOver(predecessors: readonly Predecessor[], output: Members, after: Snapshot): void {
  const node = after.nodeOf(output)!;
  const originals = predecessors.filter((one) => mayBeCopyOf(one, node.source as Members));
  if (originals.length > 0) inherited.set(output, originals);
  for (const one of originals) hideAs(one, output, node, after.state);
}

/** A copy has all keys of its original, or else the very value of one of its secrets. */
function mayBeCopyOf({ contract, source }: Predecessor, copy: Members): boolean {
  const fields = Object.entries(Object.getOwnPropertyDescriptors(source));
  return (
    fields.every(([name, { enumerable }]) => !enumerable || name in copy) ||
    fields.some(
      ([name, { value }]) =>
        value !== undefined && value === copy[name] && contract.member(name).isSecret,
    )
  );
}

function hideAs(
  { contract, source }: Predecessor,
  output: Members,
  node: SnapshotNode,
  state: WriteState,
): void {
  const copy = node.source as Members;
  for (const [name, wireName] of node.wireNames) {
    const member = memberOn(contract, name, source);
    const isShared = name in source || member.isHiddenByName;
    if (!member.isSecret || !isShared || output[wireName] === undefined) continue;
    const verdict = at([wireName], () => verdictOf(member, copy[name], copy, state));
    // A member that is there but undefined is neither sent nor cleared.
    if (verdict !== shown) output[wireName] = verdict;
  }
}
