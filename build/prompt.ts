import { join } from "node:path";
import { type Babel, parse, t } from "./ast";
import { LAST_VALUE } from "./board-names";
import { bundle } from "./bundle";
import { compile } from "./compile";
import type { Target } from "./config/target";
import { NO_HINTS } from "./typecheck/hints";

/** Whether the text stops in mid-statement, so that the prompt should ask for more. */
export function isUnfinished(text: string): boolean {
  try {
    parse(text, ["typescript"]);
    return false;
  } catch (error) {
    const { pos, reasonCode } = error as { pos?: number; reasonCode?: string };
    return (pos ?? 0) >= text.trimEnd().length || /^Unterminated(Template|Comment)/.test(reasonCode ?? "");
  }
}

/** Makes the last statement, if it is an expression, leave its value in a global. */
function keepingValue(text: string): string {
  let last: Babel.Statement | Babel.Directive | undefined;
  try {
    const { body, directives } = parse(text, ["typescript"]).program;
    last = body.at(-1) ?? directives.at(-1);
  } catch {
    // The bundler says what is wrong, and where.
    return text;
  }
  if (!t.isExpressionStatement(last) && !t.isDirective(last)) return text;
  const start = last.start ?? 0;
  return `${text.slice(0, start)};${LAST_VALUE} = (${text.slice(start, last.end ?? 0).replace(/;$/, "")});`;
}

/** Compiles TypeScript typed at the prompt. Its declarations become globals. It is not type-checked. */
export async function compilePrompt(typed: string, root: string, target: Target): Promise<string> {
  // A promise is awaited anyway, and as in Node's REPL, braces at the prompt are an object.
  const bare = typed.trim().replace(/^await\s+/, "");
  const text = keepingValue(/^\{\s*([\w"']+\s*:[\s\S]*)?\}$/.test(bare) ? `(${bare})` : bare);
  const bundled = await bundle({ path: join(root, "prompt.ts"), text, isScript: true }, root, target);
  const { code } = await compile(bundled, NO_HINTS, target, {
    isScript: true,
    debug: true,
    breakpoints: false,
    pretokenise: false,
  });
  return code;
}
