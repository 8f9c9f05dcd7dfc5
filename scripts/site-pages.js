// A TypeDoc plug-in that names the manual's pages by their headings, and sorts them as the README lists them.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { Converter } from 'typedoc';

const readme = readFileSync('README.md', 'utf8');
const capitalised = (word) => word[0].toUpperCase() + word.slice(1);

export function load(app) {
  app.converter.on(
    Converter.EVENT_RESOLVE_END,
    ({ project }) => {
      const positionOf = ({ name }) => readme.lastIndexOf(`/${basename(name)}.md)`);
      const pages = project.documents.toSorted((a, b) => positionOf(a) - positionOf(b));
      for (const page of pages) {
        const folders = page.name.split('/').slice(0, -1).map(capitalised);
        const [, heading] = /^# (.*)/.exec(page.content[0].text);
        page.name = [...folders, heading].join('/');
      }
      project.documents = pages;
      project.childrenIncludingDocuments = [...pages, ...project.children];
      project.groups = undefined;
    },
    -1000,
  );
}
