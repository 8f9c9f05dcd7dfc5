import { isFile } from '../../types/files.js';
import { numberFromText } from '../../types/from-text.js';
import { infoOf, type TypeInfo } from '../../types/runtime-type.js';

const booleans = new Map([
  ['true', true],
  ['on', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

/** A number input may leave out the zero before the point. */
function numberOf(text: string): number | undefined {
  return numberFromText(text.replace(/^(-?)\./, '$10.'));
}

/** What a text would be in JSON as a type that is no container. Nothing if it does not spell one. */
export function fromText(text: string, info: TypeInfo): unknown {
  switch (info.form) {
    case 'literal':
      return info.values.find(
        (value) =>
          value ===
          (typeof value === 'string'
            ? text
            : typeof value === 'number'
              ? numberOf(text)
              : booleans.get(text)),
      );
    case 'enum':
      return info.names.valueByName.has(text) ? text : numberOf(text);
    case 'scalar':
      if (info.name === 'Boolean') return booleans.get(text);
      return info.name === 'Number' ? numberOf(text) : text;
    case 'digits':
    case 'schema':
    case 'json':
    case 'undeclared':
      return text;
    default:
      return undefined;
  }
}

/** Whether an empty string is a value of a type. For any other it is a field that was left blank. */
export function takesEmptyText(info: TypeInfo): boolean {
  if (info.form === 'union') return info.members.some((member) => takesEmptyText(infoOf(member)));
  if (info.form === 'literal') return info.values.includes('');
  return (
    info.form === 'json' ||
    info.form === 'undeclared' ||
    (info.form === 'scalar' && info.name === 'String')
  );
}

/** A file input that was left blank sends a file with no name and no bytes. */
export function isBlankFile(value: unknown): boolean {
  return isFile(value) && value.size === 0 && ['', 'blob'].includes((value as File).name);
}
