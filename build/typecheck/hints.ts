import type * as TypeScript from "typescript";

/** What types tell the lowering, as lists of "file:line". */
export interface TypeHints {
  /** Lines that compare or search for typed arrays, Dates, or objects with their own `valueOf`. */
  identity: string[];
  /** Lines on which every for-of runs over an array, typed array or string. */
  lists: string[];
}

export const NO_HINTS: TypeHints = { identity: [], lists: [] };

const BYTES = /^((Ui|I)nt(8|16|32)(Clamped)?Array|Float(32|64)Array|ArrayBuffer)$/;

export function findHints(
  ts: typeof TypeScript,
  program: TypeScript.Program,
  files: TypeScript.SourceFile[],
  nameOf: (file: string) => string,
): TypeHints {
  const checker = program.getTypeChecker();
  const partsOf = (node: TypeScript.Node): TypeScript.Type[] => {
    const type = checker.getTypeAtLocation(node);
    const known = checker.getBaseConstraintOfType(type) ?? type;
    return known.isUnion() ? known.types : [known];
  };
  const isBytes = (type: TypeScript.Type): boolean => BYTES.test(type.getSymbol()?.name ?? "");
  const comparesByValue = (node: TypeScript.Node | undefined): boolean =>
    node !== undefined &&
    !ts.isLiteralExpression(node) &&
    partsOf(node).some(
      (type) =>
        (type.flags & ts.TypeFlags.Object) !== 0 &&
        (isBytes(type) || type.getProperties().some(({ name }) => name === "valueOf")),
    );
  const isList = (type: TypeScript.Type): boolean =>
    isBytes(type) ||
    checker.isArrayType(type) ||
    checker.isTupleType(type) ||
    (type.flags & ts.TypeFlags.StringLike) !== 0;
  const { EqualsEqualsToken, EqualsEqualsEqualsToken, ExclamationEqualsToken, ExclamationEqualsEqualsToken } =
    ts.SyntaxKind;
  const equalities = [EqualsEqualsToken, EqualsEqualsEqualsToken, ExclamationEqualsToken, ExclamationEqualsEqualsToken];

  const identity = new Set<string>();
  const isListLine = new Map<string, boolean>();
  for (const file of files) {
    const lineOf = (node: TypeScript.Node): string =>
      `${nameOf(file.fileName)}:${file.getLineAndCharacterOfPosition(node.getStart(file)).line + 1}`;
    const visit = (node: TypeScript.Node): void => {
      if (ts.isBinaryExpression(node) && equalities.includes(node.operatorToken.kind)) {
        if (comparesByValue(node.right) && comparesByValue(node.left)) identity.add(lineOf(node));
      } else if (ts.isCallExpression(node) && ts.isPropertyAccessExpression(node.expression)) {
        if (/^(indexOf|includes)$/.test(node.expression.name.text) && comparesByValue(node.arguments[0]))
          identity.add(lineOf(node));
      } else if (ts.isForOfStatement(node)) {
        isListLine.set(lineOf(node), isListLine.get(lineOf(node)) !== false && partsOf(node.expression).every(isList));
      }
      ts.forEachChild(node, visit);
    };
    visit(file);
  }
  return { identity: [...identity], lists: [...isListLine].filter(([, isListed]) => isListed).map(([line]) => line) };
}
