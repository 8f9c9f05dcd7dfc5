import { guessingReads } from '../guesses/reading/mode.js';
import type { Contract } from '../model/contract.js';
import type { Settings } from '../model/options.js';
import { isFileType } from '../types/files.js';
import type { Constructor } from '../types/runtime-type.js';
import { convertedRead } from './conversion.js';
import { mapReader, recordReader } from './kinds/dictionary.js';
import { fileReader } from './kinds/file.js';
import { freeFormReader } from './kinds/free-form.js';
import { arrayReader, setReader, tupleReader } from './kinds/list.js';
import { modelReader } from './kinds/model.js';
import { digitsReader, integerReader, literalReader, scalarReader } from './kinds/scalar.js';
import { schemaReader } from './kinds/schema.js';
import { unionReader } from './kinds/union.js';
import type { Properties } from './members/properties.js';
import type { Mode } from './mode.js';
import type { Place, Reader } from './reader.js';
import { sealedReads } from './sealed/mode.js';

/** The one place where reading meets the guesses. */
export function modeOf({ sealed }: Settings): Mode {
  return sealed === true ? sealedReads : guessingReads;
}

export function propertiesOf(contract: Contract): Properties {
  return modeOf(contract.settings).propertiesOf(contract);
}

/** Decides once what every value at a place will meet. `subclass` is made in place of a built-in. */
export function readerFor(place: Place, subclass: Constructor | undefined): Reader {
  const { info } = place;
  if (place.conversion?.deserialize && !info.isPartial)
    return { read: convertedRead(place, place.type!, place.conversion) };
  switch (info.form) {
    case 'model':
      return isFileType(info.target) ? fileReader(info.target) : modelReader(place, info.target);
    case 'scalar':
      return info.isWhole ? integerReader : scalarReader(info.name, subclass);
    case 'enum':
      return { read: (json) => info.names.read(json) };
    case 'literal':
      return literalReader(info.values);
    case 'digits':
      return digitsReader;
    case 'schema':
      return schemaReader(place, info.schema);
    case 'union':
      return unionReader(place, info.members);
    case 'tuple':
      return tupleReader(place, info.members);
    case 'array':
      return arrayReader(place, subclass);
    case 'set':
      return setReader(place, subclass);
    case 'map':
      return mapReader(place, info.key, subclass);
    case 'record':
      return recordReader(place);
    case 'json':
    case 'undeclared':
      return freeFormReader(place, {
        array: arrayReader(place),
        record: recordReader(place),
        model: modelReader(place, Object),
      });
  }
}
