import type { INestApplicationContext } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { PolicyError, Serializer, type JsonType } from '../../../index.js';
import {
  attempt,
  callUnder,
  ensure,
  expecting,
  formsWithin,
  infoOf,
  isObject,
  isPlainObject,
  nameOf,
  type Direction,
  type PolicyTarget,
} from '../../../internals.js';
import type { RouteOptions } from '../../shared/options.js';
import { forReading } from '../class-validator.js';
import { handlersOf } from '../handlers.js';
import { endpointOf, operationIdOf } from '../insides.js';
import { routeAt } from '../route.js';
import { Components, type View } from './components.js';
import { Corrector } from './corrector.js';
import { classesByName } from './models.js';
import { referencesIn, type Schema } from './schemas.js';

/** As much of an OpenAPI document as is corrected. */
interface Document {
  openapi: string;
  paths: Record<string, Record<string, Operation>>;
  components?: { schemas?: Record<string, Schema> };
}

interface Operation {
  operationId?: string;
  responses?: object;
  requestBody?: { content?: Record<string, { schema?: Schema }> };
}

interface Handler {
  readonly Class: { readonly name: string };
  readonly handler: { readonly name: string };
}

/**
 * Corrects a document of @nestjs/swagger by the module's policies: wire names, no hidden members,
 * conditional ones optional, and a model of its own for input where that differs. The given one stays as it is.
 *
 * @example
 * ```ts
 * import type { INestApplication } from '@nestjs/common';
 * import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
 * import { documentByPolicies } from 'json-policy/nestjs';
 *
 * function describe(app: INestApplication) {
 *   const document = SwaggerModule.createDocument(app, new DocumentBuilder().build());
 *   SwaggerModule.setup('api', app, documentByPolicies(app, document));
 * }
 * ```
 */
export function documentByPolicies<Given extends object>(
  app: INestApplicationContext,
  document: Given,
): Given {
  ensure(
    expecting('an OpenAPI document', (given) => isObject(given) && isObject(given.paths)),
    document,
    'documentByPolicies()',
  );
  const serializer = attempt(() => app.get(Serializer, { strict: false })) as
    Serializer | undefined;
  if (!serializer)
    throw new PolicyError(
      'documentByPolicies() needs an application that imports JsonPolicyModule.forRoot().',
    );
  const copy = JSON.parse(JSON.stringify(document)) as Document;
  const documented = copy.components?.schemas ?? {};
  const controllers = [...handlersOf(app.get(ModulesContainer))];
  const handlers = controllers.flatMap(({ Class, handlers: own }) =>
    own.map((handler) => ({ Class, handler })),
  );
  const classOf = finderOfClasses(handlers, serializer);
  const correctorFor = (
    { body: _body, type: _type, select: _select, ...layer }: RouteOptions,
    direction: Direction,
  ): Corrector =>
    new Corrector(
      documented,
      classOf,
      serializer.with(layer),
      direction,
      copy.openapi.startsWith('3.0'),
    );
  const viewOf =
    (corrector: Corrector): View =>
    (name) =>
      corrector.component(name);

  const components = new Components(Object.keys(documented));
  const written = viewOf(correctorFor({}, 'serialize'));
  const asDocumented: View = (name) =>
    Object.hasOwn(documented, name) ? documented[name] : undefined;
  const operations = Object.entries(copy.paths).flatMap(([path, byMethod]) =>
    Object.entries(byMethod)
      .filter(([, operation]) => isPlainObject(operation))
      .map(([method, operation]) => ({
        operation,
        route: routeFor(operation, method, path, handlers),
      })),
  );
  // The responses come first, so that what is written keeps the model's name.
  for (const { operation, route } of operations) {
    const { body: _body, type: _type, select: _select, policies, ...options } = route;
    const hasLayer = (policies?.length ?? 0) + Object.keys(options).length > 0;
    operation.responses &&= components.adopt(
      operation.responses,
      hasLayer ? viewOf(correctorFor(route, 'serialize')) : written,
      '',
    );
  }
  for (const { operation, route } of operations) {
    const { responses: _responses, requestBody, ...others } = operation;
    // Parameters, and the body of a route with no `body`, are not read by the policies.
    Object.assign(operation, components.adopt(others, asDocumented, 'Input'));
    if (!route.body) operation.requestBody &&= components.adopt(requestBody, asDocumented, 'Input');
    else {
      const corrector = correctorFor(forReading(route), 'deserialize');
      operation.requestBody = components.adopt(
        bodyOf(requestBody, route.body, corrector),
        viewOf(corrector),
        'Input',
      );
    }
  }
  const { schemas: _schemas, ...shared } = copy.components ?? {};
  const unused = Object.keys(documented).filter((name) => !components.has(name));
  components.adopt(
    unused.map((name) => `#/components/schemas/${name}`),
    written,
    '',
  );
  return {
    ...copy,
    components: { ...components.adopt(shared, written, ''), schemas: components.schemas },
  } as Given;
}

/** Where Swagger has no model for a body, such as a `partialOf`, the policies describe it. */
function bodyOf(
  documented: Operation['requestBody'],
  type: JsonType,
  corrector: Corrector,
): object {
  const isDescribed =
    referencesIn(documented).length > 0 && !formsWithin(type).some(({ isPartial }) => isPartial);
  const mediaTypes = Object.entries(documented?.content ?? { 'application/json': {} });
  if (isDescribed || mediaTypes.some(([name]) => name.startsWith('multipart/'))) return documented!;
  const info = infoOf(type);
  const [model] = referencesIn(documented);
  const partial =
    info.isPartial &&
    info.form === 'model' &&
    corrector.partial(model ?? nameOf(info.target), info.target);
  const schema = partial || corrector.schemaOf(type).schema;
  const content = mediaTypes.map(([name, media]) => [name, { ...media, schema }]);
  return { required: true, ...documented, content: Object.fromEntries(content) };
}

function finderOfClasses(
  handlers: readonly Handler[],
  serializer: Serializer,
): (name: string) => PolicyTarget | undefined {
  const fromRoutes = classesByName(handlers.flatMap(({ Class, handler }) => [Class, handler]));
  const { scope } = callUnder(serializer, undefined);
  const registered = classesByName(
    scope.registeredTypes.filter((type) => typeof type === 'function'),
  );
  return (name) => {
    const classes = fromRoutes.get(name) ?? registered.get(name) ?? [];
    const ruled = classes.filter((Class) => scope.contractOf(Class).hasPolicy);
    if (ruled.length <= 1) return ruled[0] ?? classes[0];
    throw new PolicyError(
      `documentByPolicies(): two classes with policies are named ${name}, and a document has one model of that name. Rename one.`,
    );
  };
}

/** By Nest's own `operationId`, or else by the method and the longest end of the path. */
function routeFor(
  { operationId }: Operation,
  method: string,
  path: string,
  handlers: readonly Handler[],
): RouteOptions {
  const stepsOf = (text: unknown): string =>
    `/${String(text)}/`.replace(/:\w+|{[^}]*}/g, ':').replace(/\/+/g, '/');
  const endsOf = ({ Class, handler }: Handler): string[] => {
    const endpoint = endpointOf(Class, handler);
    return [method.toUpperCase(), 'ALL'].includes(endpoint.method ?? '')
      ? endpoint.paths.map(stepsOf)
      : [];
  };
  const matches = handlers
    .flatMap((one) =>
      endsOf(one)
        .filter((end) => stepsOf(path).endsWith(end))
        .map((end) => ({ ...one, end })),
    )
    .sort((a, b) => b.end.length - a.end.length);
  const isNamed = ({ Class, handler }: Handler): boolean =>
    operationId?.startsWith(operationIdOf(Class, handler)) ?? false;
  const found = matches.find(isNamed) ?? matches[0];
  return found ? routeAt(found.handler, found.Class) : {};
}
