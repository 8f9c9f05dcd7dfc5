import express, {
  type ErrorRequestHandler,
  type Express,
  type Request,
  type RequestHandler,
} from 'express';
import { objectOf, SerializationError, Serializer } from 'json-policy';
import { jsonPolicy, routePolicy } from 'json-policy/express';
import type { DependencyContainer } from 'tsyringe';
import { DataSource, In } from 'typeorm';
import type { Viewer } from './account-policies.js';
import api from './api.js';
import { Post, User } from './entities.js';
import { UserChanges } from './inputs.js';
import { openApiDocument } from './openapi.js';

/** Stands in for real authentication. */
const viewers = new Map<unknown, Viewer>([
  ['Bearer ada', { id: 1, role: 'admin' }],
  ['Bearer bo', { id: 2, role: 'member' }],
]);
const viewerOf = (request: Request): Viewer | undefined =>
  viewers.get(request.headers.authorization);

const authenticate: RequestHandler = (request, response, next) =>
  viewerOf(request) ? next() : void response.sendStatus(401);

const errorType = objectOf({ code: String, path: String, message: String });

/** `read` throws a `SerializationError` for a bad query string. */
const answerError: ErrorRequestHandler = (error, _request, response, _next) => {
  if (error instanceof SerializationError) {
    response.status(400).json({ code: error.code, path: error.path, message: error.message });
  } else {
    console.error(error);
    response.sendStatus(500);
  }
};

export function createApp(services: DependencyContainer): Express {
  const serializer = services.resolve<Serializer<Viewer>>(Serializer);
  const { manager } = services.resolve(DataSource);
  const findUser = ({ params }: Request): Promise<User | null> =>
    manager.findOneBy(User, { id: Number(params.id) || 0 });

  const app = express();
  // Before jsonPolicy, which would rename its keys.
  app.get('/openapi.json', (_request, response) => response.json(openApiDocument(serializer)));
  app.use(
    authenticate,
    jsonPolicy(serializer, {
      context: viewerOf,
      select: (request) => request.query.fields,
      errorType,
      async: true,
    }),
  );

  app.get('/posts', async (request, response) => {
    const { authorId, limit = 20 } = api.PostFilter.read(request.query, { fromStrings: true });
    const where = authorId ? { author: { id: In(authorId) } } : {};
    response.json(
      await manager.find(Post, { where, take: Math.max(limit, 1), relations: { author: true } }),
    );
  });

  app.get('/users/:id', async (request, response) => {
    const user = await findUser(request);
    return user ? response.json(user) : response.sendStatus(404);
  });

  app.patch('/users/:id', routePolicy({ body: UserChanges }), async (request, response) => {
    const [user, viewer] = [await findUser(request), viewerOf(request)!];
    if (!user) return response.sendStatus(404);
    if (viewer.role !== 'admin' && viewer.id !== user.id) return response.sendStatus(403);
    return response.json(await manager.save(Object.assign(user, request.body)));
  });

  return app.use(answerError);
}
