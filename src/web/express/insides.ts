// Express has no public way to tell which router a request is in, or whose `json` a response has.
import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import type { Request } from 'express';

export type Router = Request['next'];

/**
 * Tells of each router that the request enters or returns to. A router sets `req.next` when it is
 * entered, and puts the former one back when it is left. Returns the router that the request is in.
 */
export function followRouters(request: Request, onMove: (router: Router) => void): Router {
  let current = request.next;
  Object.defineProperty(request, 'next', {
    configurable: true,
    enumerable: true,
    get: () => current,
    set: (next: Router) => onMove((current = next)),
  });
  return current;
}

/** A wrapper may stand in the very place of Express's `json`, which is known by the setting that it reads. */
export function isExpressJson(json: unknown): boolean {
  return /json replacer/.test(String(json));
}

/** Tells a later body parser of Express 4 that it comes too late. */
export function markAsRead(request: Readable): void {
  Object.assign(request, { _body: true });
}

/** Whether all of a request's body is in its buffer. A test's mock request has no `complete`, and only the stream's own state says so. */
export function hasArrived(request: IncomingMessage): boolean {
  const { _readableState: state } = request as { _readableState?: { ended?: boolean } };
  return request.complete || state?.ended === true;
}
