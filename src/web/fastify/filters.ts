import type { FastifyReply } from 'fastify';
import { chain, type Eventual } from '../../internals.js';
import type { Written } from '../shared/written.js';
import { replySerializer, scopeSerializer, type Serialize } from './insides.js';

export interface Filter {
  readonly isSchema: boolean;
  apply(written: Written): Eventual<unknown>;
}

/** The serializer or response schema that Fastify would use. It may hide fields too, and so gets its turn. */
export function ownFilter(
  reply: FastifyReply,
  ofReply = replySerializer(reply),
): Filter | undefined {
  const mediaType = String(reply.getHeader('content-type') ?? 'application/json')
    .replace(/\s*;.*/, '')
    .toLowerCase();
  const custom = ofReply ?? scopeSerializer(reply);
  const serialize = custom ?? schemaSerializer(reply, mediaType);
  if (!serialize) return undefined;
  const isJson = mediaType.includes('json') && (!ofReply || reply.hasHeader('content-type'));
  // A schema takes a bigint for an integer. Of other formats than JSON, nothing is known.
  const inexact = !custom ? bigIntOrText : isJson ? undefined : String;
  const run = (written: Written): unknown => {
    const result = serialize(written.data(inexact), reply.statusCode);
    return typeof result === 'string' && isJson
      ? written.withEscapes(written.withDigits(result))
      : result;
  };
  const apply = (written: Written): unknown => {
    try {
      return run(written);
    } catch (error) {
      if (custom || !written.isSelected) throw error;
      // The schema requires a member that is not selected, so it judges the whole in the selection's place.
      return chain(written.whole(), (whole) =>
        written.textWithin(JSON.parse(run(whole) as string)),
      );
    }
  };
  return { isSchema: !custom, apply };
}

function bigIntOrText(digits: string): unknown {
  return /^-?\d+$/.test(digits) ? BigInt(digits) : digits;
}

function schemaSerializer(reply: FastifyReply, mediaType: string): Serialize | undefined {
  const status = String(reply.statusCode);
  const found = (reply.getSerializationFunction(status) ??
    reply.getSerializationFunction(`${status[0]}xx`) ??
    reply.getSerializationFunction('default')) as Serialize | Record<string, Serialize> | undefined;
  return typeof found === 'object' ? (found[mediaType] ?? found['*/*']) : found;
}
