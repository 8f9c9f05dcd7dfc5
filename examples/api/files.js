// Writes the service's client types and its report, or with --check compares them.
import { spawnSync } from 'node:child_process';

const outputs = { types: 'wire.d.ts', report: 'exposure.md' };
for (const [command, file] of Object.entries(outputs)) {
  const args = [
    command,
    'examples/api/api.ts',
    '--out',
    `examples/api/${file}`,
    ...process.argv.slice(2),
  ];
  const { status } = spawnSync(process.execPath, ['dist/bin/json-policy.js', ...args], {
    stdio: 'inherit',
  });
  process.exitCode ||= status ?? 2;
}
