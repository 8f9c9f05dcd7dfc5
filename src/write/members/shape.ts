import type { Members } from '../../support/objects.js';
import type { WriteState } from '../state.js';
import { compilePlan, type CompiledPlan } from './compiler.js';
import { interpretPlan, type GraphNode } from './interpreter.js';
import { Plan } from './plan.js';

/** A plan that runs itself: by the interpreter at first, and as generated code once it is hot. */
export class Shape extends Plan {
  #compiled: CompiledPlan | undefined = undefined;

  compile(): CompiledPlan {
    return (this.#compiled ??= compilePlan(this));
  }

  /** @param node Given within a graph, which only the interpreter writes. */
  write(data: Members, owner: Members, state: WriteState, node: GraphNode | undefined): unknown {
    if (!node && (this.#compiled ?? this.heat?.isDue(state.settings.compile)))
      return this.compile()(data, owner, state);
    return interpretPlan(this, data, owner, state, node);
  }
}
