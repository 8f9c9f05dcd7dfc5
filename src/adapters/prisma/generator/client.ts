// Finds the client that Prisma generates beside our module, and how that module must import it.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';

export interface GeneratorConfig {
  readonly provider: { readonly value: string | null };
  readonly output: { readonly value: string } | null;
  readonly isCustomOutput?: boolean;
  readonly config: Readonly<Record<string, string | undefined>>;
}

/** The specifier by which `file` imports the client. */
export function clientSpecifier(file: string, generators: readonly GeneratorConfig[]): string {
  const withProvider = (name: string): GeneratorConfig | undefined =>
    generators.find(({ provider }) => provider.value === name);
  const client = withProvider('prisma-client');
  if (client) return pathFrom(file, join(client.output!.value, `client${importEnding(client)}`));
  const legacy = withProvider('prisma-client-js');
  if (!legacy)
    throw new Error(
      'The schema needs a generator whose provider is prisma-client or prisma-client-js.',
    );
  return legacy.isCustomOutput
    ? pathFrom(file, join(legacy.output!.value, 'index.js'))
    : '@prisma/client';
}

function pathFrom(file: string, target: string): string {
  const path = relative(dirname(file), target).split(sep).join('/');
  return path.startsWith('../') ? path : `./${path}`;
}

/** Prisma chooses the ending of imports from the project's tsconfig.json, and its own imports show the choice. */
function importEnding({ config, output }: GeneratorConfig): string {
  const { importFileExtension: given, generatedFileExtension = 'ts' } = config;
  if (given !== undefined) return given && `.${given}`;
  const client = join(output!.value, `client.${generatedFileExtension}`);
  const found = existsSync(client) && /\/enums(\.\w+)?['"]/.exec(readFileSync(client, 'utf8'));
  if (!found)
    throw new Error("Put the generator json-policy-prisma after the client's in the schema.");
  return found[1] ?? '';
}
