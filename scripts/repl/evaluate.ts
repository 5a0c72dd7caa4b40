import { randomBytes } from "node:crypto";
import { LAST_VALUE } from "../../build/board-names";
import { quote } from "../connection/console";

/** The line that the board prints when the code, and any promise that it gave, has finished. */
export const ENDED = /^<ended (\w+) (ok|threw)>$/;

export interface Evaluation {
  id: string;
  /** An expression for `Console.request`. However often it is sent, the code runs once. */
  request: string;
}

/** Runs compiled code from a timer: there its variables are globals, and breakpoints can stop it. */
export function evaluation(code: string, showsUndefined: boolean): Evaluation {
  const id = randomBytes(3).toString("hex");
  const showValue = `v=>{${LAST_VALUE}=v;if(v!==undefined||${showsUndefined})print(typeof v=='string'?'"'+v+'"':v);print('<ended ${id} ok>')}`;
  const showError = `e=>{print('Uncaught '+e+(e&&e.stack?'\\n'+e.stack.slice(0,-1):''));print('<ended ${id} threw>')}`;
  const finish = `((v,ok,bad)=>v&&typeof v=='object'&&typeof v.then=='function'?v.then(ok,bad):ok(v))`;
  const script = `try{${LAST_VALUE}=undefined;\n${code}\n;${finish}(${LAST_VALUE},${showValue},${showError})}catch($e){(${showError})($e)}`;
  const seen = `global['\\xffrepl']`;
  return { id, request: `${seen}=='${id}'||void(${seen}='${id}',setTimeout(${quote(script)},20))` };
}
