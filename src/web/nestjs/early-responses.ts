// An exception from a middleware has met no guard, so its response is not covered yet. Whatever else a
// middleware sends is its own, so a response is covered here only if it holds a model with a policy.
import type { HttpServer } from '@nestjs/common';
import type { Response } from 'express';
import type { FastifyInstance, FastifyReply } from 'fastify';
import * as express from '../express/response.js';
import * as fastify from '../fastify/reply.js';
import { PolicyError, type Serializer } from '../../index.js';
import { callUnder, catching, chain, isPlainObject, prototypeOf } from '../../internals.js';
import { assertKnownFastify } from '../fastify/insides.js';
import type { Setup } from '../shared/options.js';
import { asRefusal } from '../shared/refusal.js';
import { objectsWithin } from './find-copies.js';
import { NestExchange } from './exchange.js';
import { isData } from './requests.js';

export function coverEarlyResponses(
  adapter: HttpServer,
  setup: Setup<unknown>,
  serializer: Serializer,
): void {
  const holdsModel = (body: unknown): boolean => {
    const { scope } = callUnder(serializer, undefined);
    return [...objectsWithin(body)].some(
      (one) => !isPlainObject(one) && scope.contract(prototypeOf(one)).hasHidingRules,
    );
  };
  if (adapter.getType() === 'fastify') {
    const app = adapter.getInstance() as FastifyInstance;
    assertKnownFastify(app);
    fastify.addReplyHooks(app, (reply: FastifyReply, payload) => {
      if (!fastify.isCovered(reply) && holdsModel(payload))
        fastify.coverReply(reply, new NestExchange(setup, reply.request));
    });
    if (setup.options.async) fastify.addWaitingHooks(app);
  } else {
    const { response: prototype } = adapter.getInstance() as { response?: Response };
    if (!prototype)
      throw new PolicyError(
        'JsonPolicyModule runs on Express and on Fastify, and this platform is neither.',
      );
    express.coverOnDemand(
      prototype,
      (response, body) => holdsModel(body) && new NestExchange(setup, response.req),
    );
  }
  coverReplies(adapter, setup);
}

/** What Nest's own exception filter sends is covered whatever it holds. */
function coverReplies(adapter: HttpServer, setup: Setup<unknown>): void {
  const reply = adapter.reply.bind(adapter);
  adapter.reply = (
    response: { req?: unknown; request?: unknown },
    body: unknown,
    status?: number,
  ): unknown => {
    if (!isData(body) || express.isCovered(response) || fastify.isCovered(response))
      return reply(response, body, status);
    const exchange = new NestExchange(setup, response.request ?? response.req);
    const sent = catching(
      () =>
        chain(exchange.write(body, status), (written) =>
          reply(response, written.data(String), status),
        ),
      (thrown) => {
        const refusal = asRefusal(thrown);
        return reply(response, refusal.body, refusal.status);
      },
    );
    // Nest does not wait for a reply.
    return sent instanceof Promise ? sent.catch(console.error) : sent;
  };
}
