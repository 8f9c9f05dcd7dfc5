import type { Call } from '../../contract/call.js';
import { unnarrowed, type Narrowing } from '../../contract/narrowing.js';
import { parseSelection } from '../../contract/selection.js';
import { SerializationError } from '../../errors.js';
import { callUnder, createSerializer, type Serializer } from '../../serializer.js';
import { isBytes } from '../../support/objects.js';
import type { RouteOptions, Setup } from './options.js';
import { badRequest, isFlat, Refusal } from './refusal.js';
import { Written } from './written.js';

let withoutPolicies: Call | undefined;

/** One request under the policies. Each method throws nothing but a `Refusal`. */
export class Exchange<Request = unknown> {
  constructor(
    readonly setup: Setup<Request>,
    readonly request: Request,
    readonly route: RouteOptions = {},
  ) {}

  /** Refuses a malformed selection before the handler has changed anything. */
  checkSelection(): void {
    try {
      this.#clientsSelection();
    } catch (thrown) {
      // The callback may need what authentication leaves. It runs again for the response.
      if (thrown instanceof Refusal) throw thrown;
    }
  }

  write(value: unknown, status = 200): Written {
    return this.attempt(() => {
      const isError = status >= 400;
      if (isError && this.isStockAnswer(value))
        return new Written(value, (withoutPolicies ??= callUnder(createSerializer(), undefined)));
      const call = this.callFor(isError, isError && isFlat(value));
      const selected = isError ? unnarrowed : this.#clientsSelection();
      if (selected === unnarrowed) return new Written(value, call);
      try {
        return new Written(value, {
          ...call,
          narrowing: selected.and(call.narrowing ?? unnarrowed),
        });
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
        const isClients = error instanceof SerializationError && error.code !== 'missing_context';
        throw isClients ? badRequest(400, error) : error;
      }
    });
  }

  /**
   * What a response is written under. It throws what the application's callbacks do.
   *
   * @param mayLackCaller For the answer to a failed authentication, after which `context` may throw.
   */
  callFor(isError: boolean, mayLackCaller = false): Call {
    const { body: _body, select, ...layer } = this.route;
    let context: unknown;
    try {
      context = this.context();
    } catch (error) {
      if (!mayLackCaller) throw error;
    }
    return callUnder(this.#serializer(), {
      ...layer,
      context,
      select: isError ? undefined : select,
    });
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

  protected context(): unknown {
    return this.route.context ?? this.setup.options.context?.(this.request);
  }

  #serializer(): Serializer {
    const { source } = this.setup;
    return typeof source === 'function' ? source(this.request) : source;
  }

  #clientsSelection(): Narrowing {
    const given = this.setup.options.select?.(this.request);
    try {
      return parseSelection(given);
    } catch (error) {
      throw badRequest(400, error as SerializationError);
    }
  }
}
