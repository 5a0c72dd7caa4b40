import { isAsyncIterable, iterable, iterate, returnThis } from "./iteration";
import { ASYNC_ITERATOR, type Callable, type Value } from "./keys";
import { OrderedPromise, promiseResolve, whenSettled } from "./promise";

/** Runs an async function, whose body is now a generator that yields what it awaits. */
export function runAsync(steps: Value): Value {
  return new OrderedPromise((resolve: Callable, reject: Callable) => {
    const resumeWith =
      (method: Callable): Callable =>
      (value) => {
        try {
          const step = method(value);
          if (step.done) resolve(step.value);
          else whenSettled(promiseResolve(step.value), onValue, onReason);
        } catch (error) {
          reject(error);
        }
      };
    const onValue = resumeWith(steps.next);
    const onReason = resumeWith(steps.throw);
    onValue();
  });
}

/** What the body of an async generator yields in place of `await value`. */
export class Awaited {
  declare value: Value;
  /** The method that resumes the body with the result. */
  declare method: string;

  constructor(value: Value, method?: string) {
    this.value = value;
    this.method = method || "next";
  }
}

export function asyncGenerator(steps: Value): Value {
  const requests: Value[] = [];

  function answer(how: string, outcome: Value): void {
    requests.shift()[how](outcome);
    if (requests.length) resume(requests[0].method, requests[0].value);
  }

  function resume(method: string, value: Value): void {
    let step: Value;
    try {
      step = steps[method](value);
    } catch (error) {
      answer("reject", error);
      return;
    }
    if (step.value instanceof Awaited) {
      const awaited = promiseResolve(step.value.value);
      whenSettled(
        awaited,
        (result) => resume(step.value.method, result),
        (reason) => resume("throw", reason),
      );
    } else answer("resolve", step);
  }

  const request = (method: string) => (value: Value) =>
    new OrderedPromise((resolve: Callable, reject: Callable) => {
      if (requests.push({ method, value, resolve, reject }) === 1) resume(method, value);
    });
  const iterator: Value = { next: request("next"), throw: request("throw"), return: request("return") };
  iterator[ASYNC_ITERATOR] = returnThis;
  return iterator;
}

/** The iterator of `for await`, which also awaits the items of a plain iterable. */
export function iterateAsync(source: Value): Value {
  if (isAsyncIterable(source)) return source[ASYNC_ITERATOR]();
  const iterator = iterate(source);
  return {
    next(): Value {
      const step = iterator.next();
      return promiseResolve(step.value).then((value: Value) => ({ value, done: step.done }));
    },
    return: (value: Value) => (iterator.return ? iterator.return(value) : { value, done: true }),
  };
}

/** An iterator for `yield*` in the body of an async generator: it awaits each step of the source, then yields it. */
export function delegateAsync(source: Value): Value {
  const inner = iterateAsync(source);
  let awaiting = false;
  const forward = (method: string) => (value: Value) => {
    if (awaiting) {
      awaiting = false;
      if (method === "throw") throw value;
      return value;
    }
    if (!inner[method]) {
      if (method === "throw") throw value;
      return { value, done: true };
    }
    awaiting = true;
    return { value: new Awaited(inner[method](value), method === "return" ? method : "next"), done: false };
  };
  return iterable({ next: forward("next"), throw: forward("throw"), return: forward("return") });
}
