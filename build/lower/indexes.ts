// Reading just before the start of a string or typed array, as in `text[text.length - 1]`, throws on Espruino.
// Giving their prototypes that key mends it, and costs the reads nothing.
import { type Babel, contains, type NodePath, t, walk } from "../ast";
import { TYPED_ARRAYS } from "../grammar";
import { hasAny } from "../survey";
import type { Pass } from "./lowering";
import { TYPED } from "./polyfills";

/** thrum's own firmware reads nothing before the start. */
const isOurs = (node: Babel.Node): boolean => node.loc?.filename?.startsWith("thrum/") === true;

const isIndexed = (node: Babel.Node): boolean => t.isMemberExpression(node) && node.computed && !isOurs(node);

const subtracts = (node: Babel.Node): boolean => "operator" in node && String(node.operator).startsWith("-");

/** Whether an index is found by subtracting, here or wherever its variable is set. */
function mayBeNegative(index: NodePath): boolean {
  const binding = index.isIdentifier() ? index.scope.getBinding(index.node.name) : undefined;
  const sources = binding ? [binding.path, ...binding.constantViolations] : [index];
  return sources.some(({ node }) => contains(node, subtracts, t.isStatement));
}

export const indexes: Pass = {
  when: (_now, { file }) => file.program.body.some((each) => !isOurs(each) && contains(each, isIndexed)),
  run(lowering) {
    const holders = hasAny(lowering.written.names, TYPED_ARRAYS) ? ["String", TYPED] : ["String"];
    walk(lowering.file, {
      MemberExpression(path) {
        if (!isIndexed(path.node) || !mayBeNegative(path.get("property"))) return;
        if (path.get("object").isGenericType("Array")) return;
        for (const holder of holders) lowering.setUp.add(`${holder}.prototype[-1] = undefined;`);
        path.stop();
      },
    });
  },
};
