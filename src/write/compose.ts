import { guessingWrites } from '../guesses/writing/mode.js';
import type { Contract } from '../model/contract.js';
import { unnarrowed } from '../model/narrowing.js';
import type { Scope } from '../model/scope.js';
import { isRootPrototype, type Kind } from '../support/objects.js';
import { dictionaryWriter, isDictionaryAt } from './kinds/dictionary.js';
import { boxedWriter, bytesWriter, promiseWriter } from './kinds/leaves.js';
import { listWriter } from './kinds/list.js';
import { writePrimitive } from './kinds/primitive.js';
import { inDeclaredForm, ofDeclaredKind, writeCheckedPrimitive } from './sealed/checks.js';
import { sealedWrites } from './sealed/mode.js';
import { byTag } from './wrappers/by-tag.js';
import { converted } from './wrappers/converted.js';
import { hooked } from './wrappers/hooked.js';
import { isoDated } from './wrappers/iso-dated.js';
import { underOwnNames } from './wrappers/own-names.js';
import { passedThrough } from './wrappers/passed-through.js';
import { throughToJSON } from './wrappers/to-json.js';
import type { Mode, Place, Writer } from './writer.js';

/** Chooses how an object's members are found. `sealed: 'report'` writes by the guesses, and the sealed checks below only tell. */
export function modeOf({ settings }: Scope): Mode {
  return settings.sealed === true ? sealedWrites : guessingWrites;
}

export function primitiveWriterOf({ settings }: Scope): typeof writePrimitive {
  return settings.sealed ? writeCheckedPrimitive : writePrimitive;
}

const kinds: Record<Kind, (place: Place, contract: Contract) => Writer> = {
  model: (place, contract) => place.mode.modelWriter(place, contract),
  date: (place, contract) => place.mode.modelWriter(place, contract),
  array: listWriter,
  set: listWriter,
  map: dictionaryWriter,
  bytes: () => bytesWriter,
  boxed: () => boxedWriter,
  promise: () => promiseWriter,
};

/** The writer for one kind of object, without converters, hooks and `toJSON`. */
export function bareWriter(contract: Contract, kind: Kind, place: Place): Writer {
  let writer = kinds[kind](place, contract);
  if (kind === 'model' && contract.namesByShownKey.size > 0)
    writer = underOwnNames(writer, contract);
  return contract.settings.sealed ? ofDeclaredKind(writer, contract, kind, place) : writer;
}

/** Decides once what every object of a contract will meet. Each wrapper runs before those above it. */
export function wrapped(contract: Contract, kind: Kind, place: Place, isNarrowed = false): Writer {
  const { conversion, identity, onSerializing, onSerialized } = contract;
  let writer = place.bareWriterOf(contract, isDictionaryAt(contract, place) ? 'map' : kind);
  if (kind !== 'bytes' && kind !== 'boxed' && kind !== 'promise') {
    if (!contract.ignoresToJSON) writer = throughToJSON(writer, contract, kind, place);
    if (!contract.ignoresToJSON && kind === 'date') writer = isoDated(writer);
    if (onSerializing.length + onSerialized.length > 0) writer = hooked(writer, contract);
  }
  // Neither `everywhere` nor a narrowing would reach into an instance that is handed on.
  const hasKeys = kind !== 'date' && kind !== 'bytes' && kind !== 'boxed';
  const isFiltered = place.scope.dataKeys || place.narrowing !== unnarrowed;
  if (contract.passesThrough && !(hasKeys && isFiltered)) writer = passedThrough(writer);
  if (conversion.serialize) writer = converted(writer, contract, place);
  if (contract.settings.sealed) writer = inDeclaredForm(writer, contract, kind, place);
  const isInstance = !isRootPrototype(identity.prototype);
  const isUndecided = contract.levels.some((level) => !(isInstance && contract.tagAt(level)));
  return isUndecided && !isNarrowed
    ? byTag(writer, contract, (tagged) => wrapped(tagged, kind, place, true))
    : writer;
}
