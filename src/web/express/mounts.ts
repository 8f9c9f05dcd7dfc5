import type { Request } from 'express';
import { PolicyError } from '../../index.js';
import { mergeRoutes, type RouteOptions, type Setup } from '../shared/options.js';
import { followRouters, type Router } from './insides.js';

/** What one `jsonPolicy` has put in force, with the layers of the `routePolicy`s before and after it. */
interface Mount {
  readonly setup: Setup<Request>;
  route: RouteOptions;
  /** How many routers the request was in. */
  readonly depth: number;
}

/** The `jsonPolicy`s that a request has passed. One ends where the request leaves its router or sub-app. */
export class Mounts {
  readonly #mounts: Mount[];
  /** The routers that the request is in, outermost first. */
  readonly #routers: Router[];

  constructor(request: Request, setup: Setup<Request>) {
    // With no other to go back to, the first holds to the end.
    this.#mounts = [{ setup, route: {}, depth: 0 }];
    this.#routers = [followRouters(request, (router) => this.#moveTo(router))];
  }

  get current(): Mount {
    return this.#mounts.at(-1)!;
  }

  enter(setup: Setup<Request>): void {
    // Without `req.next`, a router's set-up would stay in force after the request has left it.
    if (this.#routers.some((router) => typeof router !== 'function'))
      throw new PolicyError(
        'json-policy supports Express 4 and 5. This router sets no req.next, so jsonPolicy() can be mounted only once.',
      );
    this.#mounts.push({ setup, route: this.current.route, depth: this.#routers.length });
  }

  addRoute(route: RouteOptions): void {
    this.current.route = mergeRoutes(this.current.route, route);
  }

  #moveTo(router: Router): void {
    const at = this.#routers.indexOf(router);
    if (at < 0) return void this.#routers.push(router);
    this.#routers.length = at + 1;
    while (this.current.depth > this.#routers.length) this.#mounts.pop();
  }
}
