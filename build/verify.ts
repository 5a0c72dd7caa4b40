// The last check: the finished program may use only syntax and built-ins that the board's firmware has.
import type { Builtins } from "../boards/espruino/builtins";
import { type Babel, type NodePath, nameOf, positionOf, t, walk } from "./ast";
import { BuildError, type Problem } from "./errors";
import { TYPED_ARRAYS } from "./grammar";
import { survey } from "./survey";

const GRAMMAR = new Set(
  `Program Directive DirectiveLiteral BlockStatement EmptyStatement ExpressionStatement IfStatement SwitchStatement SwitchCase
  ForStatement ForInStatement ForOfStatement WhileStatement DoWhileStatement BreakStatement ContinueStatement ReturnStatement
  ThrowStatement TryStatement CatchClause DebuggerStatement VariableDeclaration VariableDeclarator FunctionDeclaration
  FunctionExpression ArrowFunctionExpression ClassExpression ClassBody ClassMethod Identifier ThisExpression NumericLiteral
  StringLiteral BooleanLiteral NullLiteral RegExpLiteral TemplateLiteral TemplateElement ArrayExpression ObjectExpression
  ObjectProperty ObjectMethod MemberExpression CallExpression NewExpression UnaryExpression UpdateExpression BinaryExpression
  LogicalExpression ConditionalExpression AssignmentExpression SequenceExpression ParenthesizedExpression`.split(/\s+/),
);

const SYNTAX_ADVICE: Record<string, string> = {
  BigIntLiteral: "Espruino has no BigInt. Use a number, which is exact up to 2 ** 53, or two 32-bit halves.",
  MetaProperty: "Espruino has no import.meta, and new.target only inside a class. Pass the value in instead.",
  Super: "Espruino has `super` only inside a class. Name the parent object instead.",
};

const ADVICE: Record<string, string> = {
  BigInt: "Use a number, which is exact up to 2 ** 53.",
  Buffer: "Use Uint8Array.",
  Proxy: "Use getters and setters.",
  Reflect: "Use the operator, or the method of Object, that does the same.",
  Intl: "Format the text yourself.",
  structuredClone: "Copy the fields, or use JSON.parse(JSON.stringify(value)).",
  TextEncoder: "Strings on the board are bytes already: use E.toUint8Array(text).",
  TextDecoder: "Use E.toString(bytes).",
  setImmediate: "Use setTimeout(callback, 0).",
  performance: "Use getTime() or Date.now().",
  toLocaleString: "Use toString or toFixed.",
};

const adviceFor = (name: string): string =>
  (Object.hasOwn(ADVICE, name) && ADVICE[name]) || "Write a function of your own for it.";

const STANDARD_CLASSES = [
  Array,
  String,
  Number,
  Date,
  Object,
  Function,
  DataView,
  ArrayBuffer,
  Promise,
  Object.getPrototypeOf(Uint8Array),
];
const STANDARD_METHODS = new Set(STANDARD_CLASSES.flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype)));
/** Names that are just as likely to be methods of the firmware's own classes, such as Graphics. */
const AMBIGUOUS = /^(constructor|big|bold|link|small|sub|sup|fixed|blink|anchor|resize|transfer|name)$/;

/** Whether the code runs only after a test for the name, as in `typeof Proxy === "function" ? … : …`. */
function isGuarded(path: NodePath, guards: Set<string>, name: string): boolean {
  const isTested =
    path.parentPath?.isUnaryExpression({ operator: "typeof" }) ||
    path.key === "test" ||
    (path.key === "left" && t.isLogicalExpression(path.parent));
  if (isTested) guards.add(name);
  return guards.has(name);
}

export function verify(file: Babel.File, builtins: Builtins, boardTitle: string): void {
  const problems: Problem[] = [];
  const guards = new Set<string>();
  const { defined } = survey(file);
  const methods = new Set(
    [...builtins].flatMap(([holder, names]) => (holder.endsWith(".prototype") ? [...names] : [])),
  );
  const refuse = (path: NodePath, message: string): void => {
    problems.push({ at: positionOf(path.find((each) => !!positionOf(each.node))?.node), message });
  };
  const refuseMissing = (path: NodePath, name: string): void => {
    if (!isGuarded(path, guards, name))
      refuse(path, `${name} does not exist on the ${boardTitle}. ${adviceFor(name.replace(/^\./, ""))}`);
  };

  walk(file, {
    enter(path) {
      const { node, scope } = path;
      const isUnlowered =
        (t.isFunction(node) && (node.async || node.generator)) ||
        (t.isObjectMember(node) && node.computed) ||
        (t.isBinaryExpression(node) && node.operator === "**");
      if (!GRAMMAR.has(node.type) || isUnlowered) {
        refuse(
          path,
          SYNTAX_ADVICE[node.type] ??
            `Espruino cannot parse this ${node.type}, and thrum cannot lower it. Write it another way.`,
        );
        path.skip();
      } else if (
        t.isIdentifier(node) &&
        t.isReferenced(node, path.parent, path.parentPath?.parent) &&
        !scope.getBinding(node.name)
      ) {
        const isStandard =
          Object.hasOwn(globalThis, node.name) && !/^(undefined|crypto|fetch|navigator)$/.test(node.name);
        if (isStandard && !builtins.get("global")?.has(node.name) && path.key !== "left")
          refuseMissing(path, node.name);
      } else if (t.isMemberExpression(node)) {
        const name = nameOf(node);
        if (name === undefined || defined.has(name)) return;
        const holder = t.isIdentifier(node.object) && !scope.getBinding(node.object.name) ? node.object.name : "";
        const members = builtins.get(holder) ?? (TYPED_ARRAYS.includes(holder) ? new Set() : undefined);
        const isInherited =
          name === "prototype" ||
          builtins.get("Object.prototype")?.has(name) ||
          builtins.get("Function.prototype")?.has(name);
        if (members && holder !== "global" && holder !== "crypto") {
          if (!members.has(name) && !isInherited) refuseMissing(path, `${holder}.${name}`);
        } else if (path.key === "callee" && STANDARD_METHODS.has(name) && !methods.has(name) && !AMBIGUOUS.test(name)) {
          refuseMissing(path, `.${name}`);
        }
      }
    },
  });
  if (problems.length > 0) throw new BuildError(problems);
}
