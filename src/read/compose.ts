import type { Constructor } from '../types/runtime-type.js';
import { converting } from './conversion.js';
import { mapReader, recordReader } from './kinds/dictionary.js';
import { freeFormReader } from './kinds/free-form.js';
import { arrayReader, setReader } from './kinds/list.js';
import { modelReader } from './kinds/model.js';
import { scalarReader } from './kinds/scalar.js';
import type { Place, Reader } from './reader.js';

/** Decides once what every value at a place will meet. `subclass` is made in place of a built-in. */
export function readerFor(place: Place, subclass: Constructor | undefined): Reader {
  const { info } = place;
  const convert = place.conversion?.deserialize;
  if (convert) {
    const apply = converting(place, { types: [place.type], isOwnConverter: true });
    return { read: (json, _holder, _key, state) => apply(convert, json, state) };
  }
  switch (info.form) {
    case 'model':
      return modelReader(place, info.target);
    case 'scalar':
      return scalarReader(info.name, subclass);
    case 'enum':
      return { read: (json) => info.names.read(json) };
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
