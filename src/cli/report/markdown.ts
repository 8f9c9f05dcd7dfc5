// Tables in Markdown, written so that any text stays text, and read back from a committed file.

export interface Table {
  readonly title: string;
  /** The first is the head. */
  readonly rows: readonly (readonly string[])[];
  /** Listed below it. */
  readonly notes?: readonly string[];
}

/** Markup, and what is invisible or would end the line. An underscore within a word is no markup. */
const special =
  /[\\`*[\]<>|&~$#@]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|:(?=\/\/|\w+:)|(?<=www)\.|[\p{C}\p{Zl}\p{Zp}]|^ | $/gu;

function escaped(text: string): string {
  return text.replace(special, (one) =>
    /[!-~]/.test(one) ? `\\${one}` : `&#${one.codePointAt(0)};`,
  );
}

export function tableText({ title, rows: [head = [], ...rows], notes = [] }: Table): string {
  const lines = [head, head.map(() => '---'), ...rows].map(
    (row) => `| ${row.map(escaped).join(' | ')} |`,
  );
  const list = notes.map((note) => `- ${escaped(note)}`);
  return [`## ${escaped(title)}`, lines.join('\n'), list.join('\n')].filter(Boolean).join('\n\n');
}

/** The rows of a text's tables, without their heads, each after its table's title. The cells stay escaped, and so are safe to print. */
export function rowsIn(text: string): string[][] {
  const rows: string[][] = [];
  for (const section of text.split(/^## /m).slice(1)) {
    const [title = '', ...lines] = section.split('\n');
    for (const line of lines.filter((one) => one.startsWith('|')).slice(2)) {
      const cells = Array.from(line.matchAll(/((?:\\.|[^\\|])*)\|/g), ([, cell]) => cell!.trim());
      rows.push([title, ...cells.slice(1)]);
    }
  }
  return rows;
}
