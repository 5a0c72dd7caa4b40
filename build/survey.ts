import { type Babel, nameOf, t } from "./ast";

/** What a program mentions anywhere. Passes use it to skip work, and to leave native code alone. */
export interface Survey {
  /** Babel's node types, with "async", "generator", "computed", "finally" and "new Date" for those forms. */
  syntax: Set<string>;
  /** Identifiers other than property names. */
  names: Set<string>;
  /** Names after a dot. */
  properties: Set<string>;
  /** Names of properties that the program creates or assigns. */
  defined: Set<string>;
  accessors: Set<string>;
}

export function survey(file: Babel.File): Survey {
  const found: Survey = {
    syntax: new Set(),
    names: new Set(),
    properties: new Set(),
    defined: new Set(),
    accessors: new Set(),
  };
  const keys = new Set<Babel.Node>();
  t.traverseFast(file, (node) => {
    found.syntax.add(node.type);
    if (t.isIdentifier(node) && !keys.has(node)) found.names.add(node.name);
    if (t.isFunction(node) && node.async) found.syntax.add("async");
    if (t.isFunction(node) && node.generator) found.syntax.add("generator");
    if (t.isNewExpression(node) && t.isIdentifier(node.callee, { name: "Date" })) found.syntax.add("new Date");
    if (t.isTryStatement(node) && node.finalizer) found.syntax.add("finally");
    if (t.isAssignmentExpression(node)) found.defined.add(nameOf(node.left) ?? "");
    if (t.isMemberExpression(node)) {
      found.properties.add(nameOf(node) ?? "");
      if (!node.computed) keys.add(node.property);
    } else if (t.isProperty(node) || t.isMethod(node)) {
      const name = t.isPrivateName(node.key) ? `#${node.key.id.name}` : (nameOf(node) ?? "");
      if ("computed" in node && node.computed) found.syntax.add("computed");
      else keys.add(node.key);
      found.defined.add(name);
      if (t.isMethod(node) && (node.kind === "get" || node.kind === "set")) found.accessors.add(name);
    }
    if (t.isCallExpression(node) && nameOf(node.callee) === "defineProperty" && t.isStringLiteral(node.arguments[1])) {
      const descriptor = node.arguments[2];
      const hasAccessor =
        t.isObjectExpression(descriptor) && descriptor.properties.some((key) => nameOf(key) === "set");
      found.defined.add(node.arguments[1].value);
      if (hasAccessor) found.accessors.add(node.arguments[1].value);
    }
  });
  return found;
}

export const hasAny = (set: ReadonlySet<string>, names: readonly string[]): boolean =>
  names.some((name) => set.has(name));
