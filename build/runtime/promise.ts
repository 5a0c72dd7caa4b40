// Promises with the order of callbacks that JavaScript specifies. Espruino's own take extra turns, and report a
// rejection as unhandled even when the handler is attached a moment later.
import type { Callable, Value } from "./keys";
import { enqueue } from "./microtasks";

enum State {
  Pending = 0,
  Fulfilled = 1,
  Rejected = 2,
}

function settle(promise: Value, state: State, value: Value): void {
  const waiting = promise._waiting;
  promise._state = state;
  promise._value = value;
  promise._waiting = undefined;
  for (const job of waiting) enqueue(job);
  if (state === State.Rejected && !waiting.length) {
    setTimeout(() => {
      if (!promise._handled) throw value;
    }, 0);
  }
}

/** Runs an executor, or the `then` of a thenable, whose first call to resolve or reject decides the promise. */
function follow(promise: Value, executor: Callable): void {
  let decided = false;
  const once = (decide: Callable) => (value: Value) => {
    if (decided) return;
    decided = true;
    decide(value);
  };
  const reject = once((reason) => settle(promise, State.Rejected, reason));
  const resolve = once((value) => {
    if (!value || typeof value !== "object" || typeof value.then !== "function") {
      settle(promise, State.Fulfilled, value);
    } else enqueue(() => follow(promise, (resolveNext, rejectNext) => value.then(resolveNext, rejectNext)));
  });
  try {
    executor(resolve, reject);
  } catch (error) {
    reject(error);
  }
}

/** `then` without a new promise, so that a long loop of awaits builds no chain. */
export function whenSettled(promise: Value, onValue: Callable, onReason: Callable): void {
  const job = (): Value => (promise._state === State.Fulfilled ? onValue : onReason)(promise._value);
  promise._handled = true;
  if (promise._state === State.Pending) promise._waiting.push(job);
  else enqueue(job);
}

export const OrderedPromise: Value = /* @__PURE__ */ (() => {
  class OrderedPromise {
    declare _state: State;
    declare _waiting: Callable[];

    constructor(executor: Callable) {
      this._state = State.Pending;
      this._waiting = [];
      follow(this, executor);
    }

    // biome-ignore lint/suspicious/noThenProperty: this is the promise.
    then(onValue: Value, onReason: Value): Value {
      return new OrderedPromise((resolve, reject) => {
        const through = (handler: Value, otherwise: Callable): Callable =>
          typeof handler !== "function"
            ? otherwise
            : (value) => {
                try {
                  resolve(handler(value));
                } catch (error) {
                  reject(error);
                }
              };
        whenSettled(this, through(onValue, resolve), through(onReason, reject));
      });
    }
  }
  (OrderedPromise.prototype as Value).catch = function (this: Value, onReason: Value): Value {
    return this.then(undefined, onReason);
  };
  return OrderedPromise;
})();

export const promiseResolve = (value: Value): Value =>
  value instanceof OrderedPromise ? value : new OrderedPromise((resolve: Callable) => resolve(value));

export const promiseReject = (reason: Value): Value =>
  new OrderedPromise((_resolve: Callable, reject: Callable) => reject(reason));

export function promiseFinally(this: Value, cleanUp: Callable): Value {
  return this.then(
    (value: Value) => promiseResolve(cleanUp()).then(() => value),
    (reason: Value) =>
      promiseResolve(cleanUp()).then(() => {
        throw reason;
      }),
  );
}

export function promiseWithResolvers(): Value {
  const parts: Value = {};
  parts.promise = new OrderedPromise((resolve: Callable, reject: Callable) => {
    parts.resolve = resolve;
    parts.reject = reject;
  });
  return parts;
}
