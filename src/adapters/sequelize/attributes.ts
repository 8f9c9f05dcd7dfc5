import type { ModelAttributeColumnOptions, Model as Row } from 'sequelize';
import { bigIntsAsText } from '../shared/columns.js';
import {
  declare,
  declareUnknown,
  keepOnceStored,
  type Model,
  type Property,
  type Rules,
} from '../shared/declare.js';
import type { Dialect } from '../shared/dialects.js';
import { typeOf, type DataType } from './attribute-types.js';
import { rowOf } from './definitions.js';

/** The data types whose values a patch cannot change in place, and that are stored as they are read. */
const scalarKeys =
  /^(STRING|CHAR|(CI)?TEXT|(TINY|SMALL|MEDIUM)INT|INTEGER|FLOAT|REAL|DOUBLE.*|DECIMAL|BOOLEAN|DATE(ONLY)?|TIME|UUID|ENUM|BLOB|VIRTUAL)$/;

export function declareAttribute(
  p: Rules,
  name: string,
  attribute: ModelAttributeColumnOptions,
  dialect: Dialect,
): Property {
  const dataType = attribute.type as DataType;
  const isVirtual = dataType.key === 'VIRTUAL';
  // What a getter or setter deals in is the application's to declare.
  const isConverted = !isVirtual && (attribute.get ?? attribute.set) !== undefined;
  const { type, toStored } = (isConverted ? undefined : typeOf(dataType, dialect)) ?? {};
  const isNullable = attribute.allowNull !== false && !attribute.primaryKey;
  const property =
    type || isConverted || isVirtual
      ? declare(p, name, type, isNullable)
      : declareUnknown(p, name, isNullable);
  const isScalar = scalarKeys.test(dataType.key ?? '');
  setAsStored(property, name, isScalar ? (value) => value : (toStored ?? bigIntsAsText));
  if (attribute.primaryKey) keepOnceStored(property, (model) => !rowOf(model).isNewRecord);
  return property;
}

/** `save()` sends only what `set` has seen change, which misses an object that a patch has edited. */
function setAsStored(
  property: Property,
  name: string,
  toStored: (value: unknown) => unknown,
): void {
  property.accessUsing({
    set(model: Model, value) {
      const row = rowOf(model);
      const isChangedInPlace =
        typeof value === 'object' && value !== null && value === row.getDataValue(name);
      const undo = keepState(row);
      model[name] = toStored(value);
      if (isChangedInPlace) row.changed(name as never, true);
      return undo;
    },
    setInUpdate: (update, value) => void (update[name] = toStored(value)),
  });
}

/** Returns what puts a row's values back, past its setters, and leaves no change for `save()` to send. */
function keepState(row: Row): () => void {
  const values = row.dataValues as Model;
  const former = { ...values };
  const changed = row.changed() || [];
  return () => {
    for (const name of Object.keys(values)) if (!Object.hasOwn(former, name)) delete values[name];
    Object.assign(values, former);
    for (const name of row.changed() || []) row.changed(name as never, changed.includes(name));
  };
}
