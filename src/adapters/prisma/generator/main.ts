// The program `json-policy-prisma`. Prisma sends it one JSON-RPC request on each line of stdin, and reads the answers from stderr.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Datamodel } from '../datamodel.js';
import { clientSpecifier, type GeneratorConfig } from './client.js';
import { moduleText } from './module-text.js';

interface Generation {
  readonly generator: GeneratorConfig;
  readonly otherGenerators: readonly GeneratorConfig[];
  readonly datasources: readonly { readonly provider: string }[];
  readonly dmmf: { readonly datamodel: Datamodel };
}

const manifest = { prettyName: 'json-policy types', defaultOutput: '../generated/json-policy' };

function generate({ generator, otherGenerators, datasources, dmmf }: Generation): null {
  const output = generator.output!.value;
  const file = /\.m?[jt]s$/.test(output) ? output : join(output, 'index.ts');
  const client = clientSpecifier(file, otherGenerators);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(
    file,
    moduleText(dmmf.datamodel, datasources[0]!.provider, client, file.endsWith('ts')),
  );
  return null;
}

function answer(line: string): void {
  const { id, method, params } = JSON.parse(line) as {
    id: number;
    method: string;
    params: Generation;
  };
  let outcome: object;
  try {
    outcome = { result: method === 'generate' ? generate(params) : { manifest } };
  } catch (error) {
    const { message, stack } = error as Error;
    outcome = {
      error: { code: -32000, message: `json-policy-prisma: ${message}`, data: { stack } },
    };
  }
  process.stderr.write(`${JSON.stringify({ jsonrpc: '2.0', id, ...outcome })}\n`);
}

if (process.env.PRISMA_GENERATOR_INVOCATION) {
  createInterface({ input: process.stdin }).on('line', answer);
} else {
  console.error(
    'json-policy-prisma is run by prisma generate. Add to schema.prisma:\n\ngenerator policies {\n  provider = "json-policy-prisma"\n  output   = "../generated/json-policy"\n}',
  );
  process.exitCode = 2;
}
