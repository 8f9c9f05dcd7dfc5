import {
  createSerializer,
  jsonValue,
  objectOf,
  optional,
  SerializationError,
  type JsonType,
  type Serializer,
} from '../../index.js';
import {
  callUnder,
  catching,
  chain,
  isBytes,
  isObject,
  isPlainObject,
  parseSelection,
  warnOfUndeclared,
  unnarrowed,
  type Call,
  type Eventual,
  type Narrowing,
} from '../../internals.js';
import { notAsync, withAwaited } from './awaited-options.js';
import { isFormRequest } from './content-types.js';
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

  get isAsync(): boolean {
    return this.setup.options.async === true;
  }

  /** Refuses a malformed selection before the handler has changed anything. */
  checkSelection(): Eventual<void> {
    return catching<Eventual<void>>(
      () => chain(this.awaiting('select'), (exchange) => void exchange.#clientsSelection()),
      (thrown) => {
        // The callback may need what authentication leaves. It runs again for the response.
        if (thrown instanceof Refusal) throw thrown;
      },
    );
  }

  /** This exchange or, under `async`, one in which these options have been awaited. */
  awaiting(...names: ('context' | 'select')[]): Eventual<Exchange<Request>> {
    if (!this.isAsync) return this;
    const asked = names.filter(
      (name) => name !== 'context' || (this.route.context ?? undefined) === undefined,
    );
    return chain(withAwaited(this.setup, this.request, asked), (setup) => this.under(setup));
  }

  /** @param asPlain Writes as `toPlain` does, for a filter that may want the instances that are passed through. */
  write(value: unknown, status = 200, asPlain = false): Eventual<Written> {
    if (!this.isAsync) return this.writeNow(value, status, asPlain);
    const write = (call: Call): Eventual<Written> => Written.eventually(value, call, asPlain);
    const awaited = status >= 400 ? this.awaiting('context') : this.awaiting('context', 'select');
    return chain(awaited, (exchange) => exchange.#write(value, status, write));
  }

  /** For the places where a framework cannot wait. A promise is a 500 there. */
  writeNow(value: unknown, status = 200, asPlain = false): Written {
    return this.#write(value, status, (call) => Written.now(value, call, asPlain));
  }

  #write<Result>(value: unknown, status: number, write: (call: Call) => Result): Result {
    return this.attempt(() => {
      if (status >= 400) return write(this.callForError(value));
      const call = this.callForResult(value);
      const selected = this.#clientsSelection();
      if (selected === unnarrowed) return write(call);
      const narrowing = selected.and(call.narrowing ?? unnarrowed);
      return catching(() => write({ ...call, narrowing }), blameSelection);
    });
  }

  /** @param body Bytes, or what another parser made of them. */
  read(body: unknown): unknown {
    const { body: type, type: _type, select: _select, ...layer } = this.route;
    return this.attempt(() => {
      const serializer = this.#serializer();
      const call = {
        ...(isFormRequest(this.request) && { fromStrings: true }),
        ...layer,
        context: this.context(),
      };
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
    return catching(job, (error) => {
      throw error instanceof Refusal ? error : this.failure(error);
    });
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

  /** The same exchange under another set-up. */
  protected under(setup: Setup<Request>): Exchange<Request> {
    return new Exchange(setup, this.request, this.route);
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

function blameSelection(error: unknown): never {
  if (!(error instanceof SerializationError && error.code === 'limit_exceeded')) throw error;
  throw badRequest(
    400,
    new SerializationError(
      'limit_exceeded',
      'The selected fields make too large or too deep a response',
    ),
  );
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
    const reason = `${subject} is written as the route's type, and sealed would refuse it. Declare { errorType: objectOf({ … }) }`;
    warnOfUndeclared(reason, scope, subject);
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
