import {
  createSerializer,
  jsonValue,
  objectOf,
  optional,
  PolicyError,
  SerializationError,
  type JsonType,
  type Serializer,
} from '../../index.js';
import {
  callUnder,
  isBytes,
  isInstance,
  isObject,
  isPlainObject,
  parseSelection,
  tell,
  unnarrowed,
  type Call,
  type Narrowing,
} from '../../internals.js';
import type { RouteOptions, Setup } from './options.js';
import { badRequest, isFlat, isStockError, Refusal, stockKeys } from './refusal.js';
import { Written } from './written.js';

let withoutPolicies: Call | undefined;

/** An error body in the form that the frameworks give theirs. */
const stockError = objectOf(Object.fromEntries(stockKeys.map((key) => [key, optional(Object)])));

/** One request under the policies. Each method throws nothing but a `Refusal`. */
export class Exchange<Request = unknown> {
  constructor(
    readonly setup: Setup<Request>,
    readonly request: Request,
    readonly route: RouteOptions = {},
  ) {}

  get errorType(): JsonType | undefined {
    return this.setup.options.errorType;
  }

  /** Refuses a malformed selection before the handler has changed anything. */
  checkSelection(): void {
    try {
      this.#clientsSelection();
    } catch (thrown) {
      // The callback may need what authentication leaves. It runs again for the response.
      if (thrown instanceof Refusal) throw thrown;
    }
  }

  /** @param asPlain Writes as `toPlain` does, for a filter that may want the instances that are passed through. */
  write(value: unknown, status = 200, asPlain = false): Written {
    return this.attempt(() => {
      if (status >= 400) return new Written(value, this.callForError(value), asPlain);
      const call = this.callForResult(value);
      const selected = this.#clientsSelection();
      if (selected === unnarrowed) return new Written(value, call, asPlain);
      try {
        return new Written(
          value,
          { ...call, narrowing: selected.and(call.narrowing ?? unnarrowed) },
          asPlain,
        );
      } catch (error) {
        if (!(error instanceof SerializationError && error.code === 'limit_exceeded')) throw error;
        throw badRequest(
          400,
          new SerializationError(
            'limit_exceeded',
            'The selected fields make too large or too deep a response',
          ),
        );
      }
    });
  }

  /** @param body Bytes, or what another parser made of them. */
  read(body: unknown): unknown {
    const { body: type, type: _type, select: _select, ...layer } = this.route;
    return this.attempt(() => {
      const serializer = this.#serializer();
      const call = { ...layer, context: this.context() };
      try {
        return body === undefined || isBytes(body)
          ? serializer.deserialize(type!, body ?? '', call)
          : serializer.fromPlain(type!, body, call);
      } catch (error) {
        const isClients =
          error instanceof SerializationError && !/^missing_(context|policy)$/.test(error.code);
        throw isClients ? badRequest(400, error) : error;
      }
    });
  }

  /** What an error's body is written under. It throws what the application's callbacks do. */
  callForError(body: unknown): Call {
    if (this.isStockAnswer(body))
      return (withoutPolicies ??= callUnder(createSerializer({ sealed: true }), {
        type: jsonValue,
      }));
    let context: unknown;
    try {
      context = this.context();
    } catch (error) {
      // After a failed authentication there is no caller.
      if (isObject(body) && !isFlat(body)) throw error;
    }
    const call = this.callUnder({ ...this.route, select: undefined }, context);
    const root = { name: `The error response${routeNameOf(this.request)}`, option: 'errorType' };
    return { ...call, root, type: this.errorType ?? undeclaredErrorType(body, call, root.name) };
  }

  /** What any other response is written under, before the client's selection. */
  callForResult(_value?: unknown): Call {
    return this.callUnder(this.route, this.context());
  }

  /** Turns a failure of `job` into a 500. */
  attempt<Result>(job: () => Result): Result {
    try {
      return job();
    } catch (error) {
      throw error instanceof Refusal ? error : this.failure(error);
    }
  }

  failure(error: unknown): Refusal {
    const { onError } = this.setup.options;
    try {
      if (onError) onError(error, this.request);
      else console.error(error);
    } catch (loggingError) {
      console.error(error, loggingError);
    }
    return new Refusal(500, { message: 'Internal Server Error' });
  }

  /** Whether an error body is the framework's own, to which no policy applies. */
  protected isStockAnswer(_body: unknown): boolean {
    return false;
  }

  protected callUnder({ body: _body, ...layer }: RouteOptions, context: unknown): Call {
    const call = callUnder(this.#serializer(), { ...layer, context });
    if (!call.scope.settings.sealed) return call;
    return { ...call, root: { name: `The response${routeNameOf(this.request)}`, option: 'type' } };
  }

  protected context(): unknown {
    return this.route.context ?? notAsync(this.setup.options.context?.(this.request), 'context');
  }

  #serializer(): Serializer {
    const { source } = this.setup;
    return typeof source === 'function' ? source(this.request) : source;
  }

  #clientsSelection(): Narrowing {
    const given = notAsync(this.setup.options.select?.(this.request), 'select');
    try {
      return parseSelection(given);
    } catch (error) {
      throw badRequest(400, error as SerializationError);
    }
  }
}

/** Without `sealed`, an error's body may be a row of the route's type. With it, only `errorType` says so. */
function undeclaredErrorType(
  body: unknown,
  { scope, type }: Call,
  subject: string,
): JsonType | undefined {
  const { settings } = scope;
  // A mere message is no such row, and the type's list would leave nothing of it.
  if (isStockError(body)) return settings.sealed ? stockError : undefined;
  if (settings.sealed === 'report' && type && isPlainObject(body)) {
    const reason = (): string =>
      `${subject} is written as the route's type, and sealed would refuse it. Declare { errorType: objectOf({ … }) }`;
    tell({ code: 'missing_policy', subject, reason }, { scope, settings, path: [] });
  }
  return settings.sealed === true ? undefined : type;
}

/** Such as ` of GET /users/:id`. It is the route's pattern, and so holds nothing that a client has sent. */
function routeNameOf(request: unknown): string {
  const { method, route, routeOptions } = Object(request) as {
    method?: string;
    route?: { path?: unknown };
    routeOptions?: { url?: string };
  };
  const pattern = routeOptions?.url ?? route?.path;
  return pattern === undefined ? '' : ` of ${method} ${String(pattern)}`;
}

function notAsync(result: unknown, option: string): unknown {
  if (!isInstance(result, Promise)) return result;
  // Nobody else holds this promise, so its rejection would end the process.
  result.catch(() => undefined);
  throw new PolicyError(
    `The option ${option} gives a promise. Await it first, in a middleware or a guard.`,
  );
}
