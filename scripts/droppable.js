/** Evaluating one of these can have no effect, and every bundler knows it. */
const inert = ['Literal', 'Identifier', 'ArrowFunctionExpression', 'FunctionExpression'];

const asPure = (expression) => `/* @__PURE__ */ (() => (${expression}))()`;

/** The parts of a top-level statement that run when the module is loaded, with what replaces each. */
function rewritesOf(statement) {
  if (statement.type === 'ClassDeclaration' && statement.body.body.some(runsAtLoad)) {
    return [[statement, (text) => `const ${statement.id.name} = ${asPure(text)};`]];
  }
  const values = statement.declarations?.map(({ init }) => init) ?? [];
  return values.filter((value) => value && !inert.includes(value.type)).map((one) => [one, asPure]);
}

function runsAtLoad(member) {
  const isStaticField = member.type === 'PropertyDefinition' && member.static;
  return member.type === 'StaticBlock' || isStaticField || member.computed;
}

/**
 * A Rollup plug-in that lets users' bundlers drop the unused parts of one output file. They keep
 * each top-level call, and all that it refers to, unless it is marked as having no effect. That is
 * true of the core, whose top-level code only computes constants.
 */
export function droppable(fileName) {
  return {
    name: 'droppable',
    renderChunk(code, chunk) {
      if (chunk.fileName !== fileName) return null;
      let marked = code;
      for (const [{ start, end }, rewrite] of this.parse(code).body.flatMap(rewritesOf).reverse())
        marked = marked.slice(0, start) + rewrite(code.slice(start, end)) + marked.slice(end);
      return marked;
    },
  };
}
