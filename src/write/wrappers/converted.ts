import { js } from '../../codegen/source.js';
import type { Contract } from '../../model/contract.js';
import type { PathSegment } from '../../support/fault.js';
import type { WriteState } from '../state.js';
import { isRepeat, writeConverted } from '../values/conversion.js';
import { isJsonScalarSource } from '../values/scalars.js';
import type { Place, Writer } from '../writer.js';

/** Writes what the type's converter gives. */
export function converted(unconverted: Writer, contract: Contract, place: Place): Writer {
  const convert = contract.conversion.serialize!;
  const via = contract.conversion.writesVia;
  let resultPlace: Place | undefined;
  const placeOfResult = (): Place =>
    (resultPlace ??= place.placeOf(
      via ? place.declared.via(via) : place.declared.converted,
      place.narrowing,
      { owner: contract },
    ));
  const finish = (result: unknown, value: object, key: PathSegment, state: WriteState): unknown =>
    writeConverted(
      result,
      { convert, source: value, value, contract, via, declared: place.declared },
      placeOfResult(),
      key,
      state,
    );

  const write: Writer['write'] = (value, key, state, origin) => {
    const owner = origin?.owner ?? value;
    const repeat = isRepeat(convert, owner, place, state);
    if (repeat === 'cycle') return state.atCycle(key);
    if (repeat) return unconverted.write(value, key, state, origin);
    return finish(convert(owner, state.context), owner, key, state);
  };

  const emit: Writer['emit'] = (code) => js`
    if (state.conversions?.length > 0) return ${code.ref(write)}(value, key, state);
    const result = ${code.ref(convert)}(value, state.context);
    return ${isJsonScalarSource(js`result`)} ? result : ${code.ref(finish)}(result, value, key, state);`;

  return { write, emit: via ? undefined : emit };
}
