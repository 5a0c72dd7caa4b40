// Runs the state machines that Babel's regenerator transform makes. The one-letter members of `machine` are
// the names in its output.
import { iterable } from "./iteration";
import type { Callable, Value } from "./keys";
import { keysIn } from "./objects";

/** How a step ends. Return and Jump have the numbers that the transform passes to `a`. */
enum Exit {
  Next = 0,
  Throw = 1,
  Return = 2,
  Jump = 3,
}

/** Places in the state machine: where the try block, the catch, the finally and the code after them start. */
type TryPlaces = [number, number?, number?, number?];

const METHODS = ["next", "throw", "return"];

export function generator(body: Callable, self: Value, tries: TryPlaces[] | undefined): Value {
  // The body returns this, in place of a value to yield, when it only wants to be run again.
  const CONTINUE = {};
  const afterFinally: Value = {};
  let delegate: Value;
  // The body of a loop that has closures is a generator of its own. A `return()` from outside goes into it boxed,
  // to tell it from the body's own result when it comes out, perhaps several yields later.
  let isLoopBody: boolean | undefined;
  let boxedReturn: Value;
  let running = false;
  let done = false;
  let threw = false;
  let result: Value;

  /** Goes to the innermost catch or finally that the exit meets, or else carries it out. */
  function leave(exit: Exit, value: Value): Value {
    for (const places of tries || []) {
      const catchAt = places[1];
      const finallyAt = places[2];
      if (machine.p < places[0]) continue;
      if (exit === Exit.Throw && catchAt && machine.p < catchAt) {
        machine.v = value;
        machine.p = machine.n = catchAt;
        return CONTINUE;
      }
      if (finallyAt && machine.p < finallyAt && !(exit === Exit.Jump && value >= places[0] && value <= finallyAt)) {
        afterFinally[finallyAt] = [exit, value];
        machine.p = machine.n = finallyAt;
        return CONTINUE;
      }
      // Leaving a finally block early drops the exit that it was holding up.
      const staysInside = exit === Exit.Jump && value > places[0] && value < (places[3] as number);
      if (finallyAt && !staysInside) delete afterFinally[finallyAt];
    }
    if (exit === Exit.Jump) machine.n = value;
    else {
      done = true;
      threw = exit === Exit.Throw;
      result = value;
    }
    return CONTINUE;
  }

  const machine: Value = {
    p: -1,
    n: 0,
    a: leave,
    f(finallyAt: number): Value {
      const held = afterFinally[finallyAt];
      delete afterFinally[finallyAt];
      if (held) return leave(held[0], held[1]);
      machine.n = (tries as TryPlaces[]).filter((places) => places[2] === finallyAt)[0][3];
      return CONTINUE;
    },
    d(iterator: Value, next: number, isLoop?: boolean): Value {
      delegate = iterator;
      isLoopBody = isLoop;
      machine.n = next;
      machine.v = undefined;
      return CONTINUE;
    },
  };

  function advance(exit: Exit, value: Value): Value {
    if (delegate) {
      const inner = delegate;
      delegate = undefined;
      if (inner[METHODS[exit]]) {
        if (isLoopBody && exit === Exit.Return) value = boxedReturn = [value];
        const step = inner[METHODS[exit]](value);
        if (!step.done) {
          delegate = inner;
          return step.value;
        }
        value = step.value;
        if (isLoopBody && boxedReturn && value === boxedReturn) return leave(Exit.Return, value[0]);
        if (isLoopBody || exit === Exit.Throw) exit = Exit.Next;
      }
    }
    if (exit !== Exit.Next) return leave(exit, value);
    machine.v = value;
    return body.call(self, machine);
  }

  function resume(exit: Exit, value: Value): Value {
    if (running) throw new TypeError("Generator is already running");
    if (done) {
      if (exit === Exit.Throw) throw value;
      return { value: exit === Exit.Return ? value : undefined, done };
    }
    running = true;
    let yielded: Value = CONTINUE;
    while (yielded === CONTINUE && !done) {
      try {
        yielded = advance(exit, value);
      } catch (error) {
        leave(Exit.Throw, error);
      }
      exit = Exit.Next;
      value = machine.v;
    }
    running = false;
    if (threw) throw result;
    return { value: done ? result : yielded, done };
  }

  return iterable({
    next: (value: Value) => resume(Exit.Next, value),
    throw: (error: Value) => resume(Exit.Throw, error),
    return: (value: Value) => resume(Exit.Return, value),
  });
}

/** for-in across a yield. */
export function keyStepper(object: Value): Callable {
  const keys = keysIn(object);
  return () => ({ done: !keys.length, value: keys.shift() });
}
