import 'reflect-metadata';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { onTestFinished } from 'vitest';

export const platforms = {
  Express: () => new ExpressAdapter(),
  Fastify: () => new FastifyAdapter({ forceCloseConnections: true }),
};

export function moduleOf(metadata) {
  @Module(metadata)
  class Application {}
  return Application;
}

export const quiet = { logger: false, abortOnError: false, forceCloseConnections: true };

/** Starts an application on loopback until the end of the test. */
export async function startNest(platform, Application, prepare = (_app) => {}, options = {}) {
  const app = await NestFactory.create(Application, platforms[platform](), {
    ...quiet,
    ...options,
  });
  onTestFinished(() => app.close());
  await prepare(app);
  await app.listen(0, '127.0.0.1');
  const { port } = app.getHttpServer().address();
  async function send(path, { role = 'guest', body = undefined } = {}) {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, {
      method: body ? 'POST' : 'GET',
      headers: { 'x-role': role, ...(body && { 'content-type': 'application/json' }) },
      body: typeof body === 'object' ? JSON.stringify(body) : body,
    });
    return `${response.status} ${await response.text()}`;
  }
  return { app, port, send };
}
