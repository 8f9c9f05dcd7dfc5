// Usage: npm run bench [-- <data folder>]. Prints Markdown tables; see docs/reference/performance.md.
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { growing } from '../limits/growth.js';
import { barChart } from './chart.js';
import { mapValues } from './mapper.js';
import { median } from './measure.js';
import { ormWorkloads } from './orms.js';
import { workloads } from './workloads.js';

const folder = process.argv[2];
const names = Object.keys(workloads).filter((name) => folder || !workloads[name].file);
const missing = names
  .map((name) => workloads[name].file)
  .find((file) => file && !existsSync(join(folder, file)));
if (missing) {
  console.error(`${folder} holds no ${missing}. See docs/reference/performance.md for the files.`);
  process.exit(2);
}
const processes = Number(process.env.BENCH_PROCESSES ?? 5);
const isNewEngine = parseInt(process.versions.node) >= 26;

function run(script, ...args) {
  const command = ['--expose-gc', join(import.meta.dirname, script), ...args];
  return JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8' }));
}

/** Each figure of several processes, since no two are optimized alike. */
function spreads(figuresOfOneProcess) {
  const runs = Array.from({ length: processes }, figuresOfOneProcess);
  return mapValues(runs[0], (_value, name) => runs.map((figures) => figures[name]));
}

const medians = (figuresOfOneProcess) => mapValues(spreads(figuresOfOneProcess), median);

const relativeTo = (name, times) => mapValues(times, (time) => time / times[name]);
const cell = (figure, target = Infinity) =>
  figure.toFixed(2) + (figure > target ? ' (missed)' : '');

function printTable(head, rows) {
  const lines = [head, head.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`);
  console.log(`${lines.join('\n')}\n`);
}

/** On Node.js 20, and on 26. */
const targets = {
  serialize: {
    small: [1.35, 1.6],
    twitter: [1.25, 1.5],
    citm: [1.25, 1.5],
    canada: [1.25, 1.5],
    conditions: [1.2, 1.45],
    rows: [1.3, 1.55],
    dates: [0.6, 0.6],
    subtypes: [1.25, 1.55],
    mongoose: [1.6, 1.8],
    ...mapValues(ormWorkloads, () => [1.6, 1.8]),
  },
  deserialize: {
    ...Object.fromEntries(Object.keys(workloads).map((name) => [name, [1.3, 1.3]])),
    dates: [1, 1],
    subtypes: [1.35, 1.35],
  },
};

const sealedTargets = {
  serialize: {
    ...mapValues(workloads, () => [1.15, 1.3]),
    conditions: [1.15, 1.35],
    rows: [1.15, 1.35],
    Drizzle: [1.15, 1.35],
    'Mongoose, references': [1.6, 1.8],
    subtypes: [1.15, 1.35],
  },
  deserialize: mapValues(workloads, () => [1.15, 1.15]),
};

function targetOf(contender, direction, workload) {
  const byContender = {
    'json-policy': targets,
    'json-policy, fields': targets,
    'json-policy, sealed': sealedTargets,
  };
  return byContender[contender]?.[direction][workload]?.[Number(isNewEngine)];
}

const geometricMean = (figures) =>
  figures.reduce((product, one) => product * one) ** (1 / figures.length);

/** Returns each contender's geometric mean over the workloads, where it has run them all. */
function printThroughput(script, direction, columns) {
  const results = columns.map((name) =>
    spreads(() => relativeTo('baseline', run(script, direction, name, folder ?? ''))),
  );
  const contenders = new Set(results.flatMap((ratios) => Object.keys(ratios).slice(1)));
  const rows = [...contenders].map((contender) => [
    contender,
    ...results.map(({ [contender]: ratios }, index) => {
      return ratios ? cell(median(ratios), targetOf(contender, direction, columns[index])) : '';
    }),
  ]);
  for (const contender of ['json-policy', 'json-policy, sealed']) {
    const spread = results.map(({ [contender]: ratios = [NaN] }) =>
      [Math.min(...ratios), Math.max(...ratios)].map((ratio) => cell(ratio)).join(' to '),
    );
    rows.splice(rows.findIndex(([name]) => name === contender) + 1, 0, [
      'its best to worst process',
      ...spread,
    ]);
  }
  printTable([`${direction}, × baseline`, ...columns], rows);
  const complete = [...contenders].filter((name) => results.every((ratios) => ratios[name]));
  const means = Object.fromEntries(
    complete.map((name) => [name, geometricMean(results.map((ratios) => median(ratios[name])))]),
  );
  const { 'json-policy, sealed': ours, 'typia + mapper': typia } = means;
  if (typia)
    console.log(`Geometric mean: sealed ${cell(ours, typia)}, typia + mapper ${cell(typia)}.\n`);
  return means;
}

/** Draws the sealed row beside the other libraries, into the file that BENCH_CHART names. */
function drawChart(means) {
  const panelOf = (all) => ({
    'hand-written mapper': 1,
    ...Object.fromEntries(
      Object.entries(all).filter(
        ([name]) => !name.startsWith('json-policy') || name.endsWith('sealed'),
      ),
    ),
  });
  const title = `Time as a multiple of the mapper's, lower is better. Geometric mean of ${names.length} workloads, Node.js ${parseInt(process.versions.node)}.`;
  writeFileSync(
    process.env.BENCH_CHART,
    barChart(title, { Writing: panelOf(means.serialize), Reading: panelOf(means.deserialize) }),
  );
}

console.log(`Node.js ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}\n`);

const means = {};
for (const direction of ['serialize', 'deserialize']) {
  means[direction] = printThroughput('throughput.js', direction, names);
  const withRules = Object.keys(targets[direction]).filter(
    (name) => !workloads[name] && !ormWorkloads[name],
  );
  printThroughput('rule-throughput.js', direction, withRules);
}
if (process.env.BENCH_CHART) drawChart(means);
printThroughput('rule-throughput.js', 'serialize', Object.keys(ormWorkloads));

const decorated = medians(() => run('decorators.js'));
printTable(
  ['decorated entities', "× class-transformer's speed"],
  Object.entries(decorated).map(([job, speed]) => [
    job,
    cell(speed) + (speed < 5 ? ' (missed)' : ''),
  ]),
);

printTable(
  ['NestJS, 100 entities', "× the mapper's requests per second"],
  Object.entries(medians(() => relativeTo('mapper', run('nestjs.js'))))
    .slice(1)
    .map(([name, speed]) => [
      name,
      cell(speed) + (name === 'module' && speed < 0.9 ? ' (missed)' : ''),
    ]),
);

printTable(
  ['serializeAsync with no promise', '× serialize'],
  Object.entries(medians(() => run('async.js'))).map(([job, ratio]) => [job, cell(ratio, 1.3)]),
);

printTable(
  ['a repeated selection', '× writing everything'],
  Object.entries(medians(() => run('selection.js'))).map(([job, ratio]) => [job, cell(ratio, 1)]),
);

const overrides = medians(() => relativeTo('plain', run('overrides.js')));
printTable(
  ['each call has', '× plain call', 'with 500 other types, × without'],
  [
    ['a new context', 'context', 1.15],
    ['a ready-made policy', 'readyMade', 1.3],
    ['that policy built anew', 'builtAnew', 5],
    ['a policy with a new closure', 'closure', 5],
    ['a new child container', 'child', 10],
    ['a new child container and policy', 'childBuiltAnew', 10],
  ].map(([title, name, target]) => [
    title,
    cell(overrides[name], target),
    cell(overrides[`${name}500`] / overrides[name], 1.2),
  ]),
);

printTable(
  ['an objectOf built anew for each call', '× a ready one'],
  Object.entries(medians(() => run('fresh-types.js'))).map(([job, ratio]) => [job, cell(ratio, 4)]),
);

function growth(job, count, rounds) {
  return medians(() => {
    const [small, large] = [count, 10 * count].map((size) => run('scale.js', job, size, rounds));
    return mapValues(large, (figure, name) => figure / small[name]);
  });
}
printTable(
  ['ten times the input', '× time', '× peak memory'],
  [
    ['serialize', 'serialize', 12],
    ['its baseline', 'baselineSerialize'],
    ['deserialize', 'deserialize', 12],
    ['its baseline', 'baselineDeserialize'],
    ['a preserved graph, there and back', 'graph'],
    ['awaited values', 'awaited', 12, 10_000],
  ].map(([title, job, target, count = 20_000]) => [
    title,
    ...Object.values(growth(job, count, 15)).map((ratio) => cell(ratio, target)),
  ]),
);
printTable(
  ['ten times the usual size', '× time'],
  Object.keys(growing).map((name) => [name, cell(medians(() => run('growth.js', name)).ratio, 15)]),
);
printTable(
  ['1,000,000 streamed items', '× peak memory of 100,000'],
  ['array', 'ndjson'].map((format) => [format, cell(growth(format, 100_000, 1).memory, 1.5)]),
);

printTable(
  ['after', 'MB more on the collected heap'],
  [
    ['1,000,000 calls with inline overrides', 'overrides'],
    ['1,000,000 distinct keys', 'keys'],
    ['1,000,000 distinct selections', 'selections'],
    ['100,000 dropped children and child containers', 'children'],
  ].map(([title, churn]) => [title, cell(run('retention.js', churn), 10)]),
);

const startUp = medians(() => run('start-up.js'));
console.log(
  `Import: ${startUp.import.toFixed(0)} ms. From there to the first result with 500 types: ${startUp.firstResult.toFixed(0)} ms.`,
);
