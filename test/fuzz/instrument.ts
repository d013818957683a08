import ts from 'typescript';

const SHORT_CIRCUITS = [
  ts.SyntaxKind.AmpersandAmpersandToken,
  ts.SyntaxKind.BarBarToken,
  ts.SyntaxKind.QuestionQuestionToken,
];

/** The expression whose value decides which way this node goes, if it branches. */
function conditionOf(node) {
  if (ts.isIfStatement(node) || ts.isWhileStatement(node) || ts.isDoStatement(node)) return node.expression;
  if (ts.isForStatement(node) || ts.isConditionalExpression(node)) return node.condition;
  return ts.isBinaryExpression(node) && SHORT_CIRCUITS.includes(node.operatorToken.kind) ? node.left : undefined;
}

/**
 * A Vite plugin that passes every condition under src/ through the global `countBranch(id, value)`. It also gathers the
 * words in the code, since a mutation is unlikely to hit on "gpgsig" by chance.
 */
export function instrumenter() {
  const found = { branches: 0, words: new Set() };

  function instrument(code, path) {
    const insertions = [];
    (function visit(node) {
      const condition = conditionOf(node);
      if (condition)
        insertions.push([condition.getStart(), ` countBranch(${found.branches++}, (`], [condition.end, '))']);
      if (ts.isStringLiteral(node) && /^(?!\.)\S{2,40}\s?$/.test(node.text)) found.words.add(node.text);
      ts.forEachChild(node, visit);
    })(ts.createSourceFile(path, code, ts.ScriptTarget.Latest, true, ts.ScriptKind.JS));
    insertions.sort(([a], [b]) => a - b);
    const pieces = insertions.map(([at, text], number) => code.slice(insertions[number - 1]?.[0] ?? 0, at) + text);
    return pieces.join('') + code.slice(insertions.at(-1)?.[0] ?? 0);
  }

  const transform = (code, path) => (/\/src\/.*\.ts$/.test(path) ? { code: instrument(code, path), map: null } : null);
  return { found, plugin: { name: 'count-branches', enforce: 'post', transform } };
}
