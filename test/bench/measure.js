const rounds = Number(process.env.BENCH_ROUNDS ?? 21);
const millisecondsPerRound = 40;
const warmUpMilliseconds = 400;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The baseline, and the contenders whose names the pattern in BENCH_CONTENDERS finds. By default, all. */
export function chosenAmong(contenders) {
  const pattern = new RegExp(process.env.BENCH_CONTENDERS ?? '');
  return Object.fromEntries(
    Object.entries(contenders).filter(([name]) => name === 'baseline' || pattern.test(name)),
  );
}

/** Each job gets a loop of its own, so that no call site is shared between contenders. */
function loopFor(job, index) {
  const source = `/* ${index} */ return (count) => {
    let sink = 0;
    const start = performance.now();
    for (let i = 0; i < count; i++) {
      const result = job(i);
      sink += typeof result === 'string' ? Buffer.byteLength(result) : result ? 1 : 0;
    }
    if (sink === 0) throw new Error('A job gave no result');
    return (performance.now() - start) / count;
  }`;
  return new Function('job', source)(job);
}

/** Runs the jobs in interleaved rounds, and returns the median milliseconds of a call to each. */
export function measure(jobs) {
  const runs = Object.entries(jobs).map(([name, job], index) => {
    const loop = loopFor(job, `${name} ${index}`);
    let count = 1;
    for (const end = performance.now() + warmUpMilliseconds; performance.now() < end;) {
      count = Math.ceil(millisecondsPerRound / loop(count));
    }
    return { name, loop, count, times: [] };
  });
  for (let round = 0; round < rounds; round++) {
    // Alternating the order spreads one job's garbage over both of its neighbours.
    for (const run of round % 2 ? runs : runs.toReversed()) run.times.push(run.loop(run.count));
  }
  return Object.fromEntries(runs.map(({ name, times }) => [name, median(times)]));
}

/** Like `measure`, for jobs that return promises and are slow enough to be timed one call at a time. */
export async function measureAsync(jobs) {
  const runs = Object.entries(jobs).map(([name, job]) => ({ name, job, times: [] }));
  for (const end = performance.now() + warmUpMilliseconds; performance.now() < end;)
    for (const { job } of runs) await job();
  for (let round = 0; round < rounds; round++) {
    for (const { job, times } of round % 2 ? runs : runs.toReversed()) {
      const start = performance.now();
      await job();
      times.push(performance.now() - start);
    }
  }
  return Object.fromEntries(runs.map(({ name, times }) => [name, median(times)]));
}
