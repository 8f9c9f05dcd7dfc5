import type { Request } from 'express';
import { mergeRoutes, type RouteOptions, type Setup } from './options.js';

/** What one `jsonPolicy` has put in force, with the layers of the `routePolicy`s before and after it. */
interface Scope {
  readonly setup: Setup<Request>;
  route: RouteOptions;
  /** How many routers the request was in. */
  readonly depth: number;
}

/** The `jsonPolicy`s that a request has passed. One ends where the request leaves its router or sub-app. */
export class Scopes {
  readonly #scopes: Scope[];
  /** Each router sets `req.next` when it is entered, and puts the former one back when it is left. */
  readonly #routers: Request['next'][];

  constructor(request: Request, setup: Setup<Request>) {
    // With no other to go back to, the first holds to the end.
    this.#scopes = [{ setup, route: {}, depth: 0 }];
    this.#routers = [request.next];
    Object.defineProperty(request, 'next', {
      configurable: true,
      enumerable: true,
      get: () => this.#routers.at(-1),
      set: (next: Request['next']) => this.#moveTo(next),
    });
  }

  get current(): Scope {
    return this.#scopes.at(-1)!;
  }

  enter(setup: Setup<Request>): void {
    this.#scopes.push({ setup, route: this.current.route, depth: this.#routers.length });
  }

  addRoute(route: RouteOptions): void {
    this.current.route = mergeRoutes(this.current.route, route);
  }

  #moveTo(next: Request['next']): void {
    const at = this.#routers.indexOf(next);
    if (at < 0) return void this.#routers.push(next);
    this.#routers.length = at + 1;
    while (this.current.depth > this.#routers.length) this.#scopes.pop();
  }
}
