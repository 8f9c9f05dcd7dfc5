import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { dataPath, hasData, readData } from './support/data.js';

/** The output of an example, which must succeed and get no warning. */
function outputOf(command, args) {
  const { status, stdout, stderr } = spawnSync(command, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });
  expect(status, stderr).toBe(0);
  expect(stderr).not.toContain('SerializationError');
  return stdout;
}
const node = (...args) => outputOf(process.execPath, args);

it('the accounts example prints three views', () => {
  expect(outputOf('npm', ['start', '--silent']).trim().split('\n')).toEqual([
    'guest:    {"id":1,"nickname":"ada","created_at":"2024-03-04"}',
    'admin:    {"id":1,"nickname":"ada","email":"ada@example.com","created_at":"2024-03-04"}',
    'override: {"id":1,"handle":"ada","created_at":"2024-03-04"}',
  ]);
});

/** Shares no code and no method with the example: it goes by key names, not by types. */
function mapTimeline(value, role, parentKey?) {
  if (Array.isArray(value)) return value.map((item) => mapTimeline(item, role));
  if (typeof value !== 'object' || value === null) return value;
  const mapped = {};
  for (const [key, member] of Object.entries(value)) {
    if (member === null || (role === 'guest' && parentKey === 'user' && key === 'location'))
      continue;
    const name = key.replace(/_(.)/g, (_match, letter) => letter.toUpperCase());
    mapped[name] = key === 'created_at' ? isoDate(member) : mapTimeline(member, role, key);
  }
  return mapped;
}

function isoDate(text) {
  const [, month, day, time, , year] = text.split(' ');
  const number = 'JanFebMarAprMayJunJulAugSepOctNovDec'.indexOf(month) / 3 + 1;
  return `${year}-${String(number).padStart(2, '0')}-${day}T${time}.000Z`;
}

it.skipIf(!hasData).each([
  ['guest', 0],
  ['member', 173],
])('the timeline example equals a mapper for a %s', (role, locations) => {
  const output = node('examples/dist/timeline/main.js', dataPath('twitter.json'), role).trim();
  expect(output).toBe(JSON.stringify(mapTimeline(JSON.parse(readData('twitter.json')), role)));
  expect(output.split('"location":')).toHaveLength(locations + 1);
});

it('the patch example exchanges a PATCH on loopback', () => {
  expect(node('examples/dist/patch/main.js').trim().split('\n')).toEqual([
    'sent:    {"name":"bob","notes":null,"plan":"enterprise"}',
    'stored:  {"name":"bob","notes":null,"plan":"free"}',
    'pending: {}',
  ]);
});
