import { aggregateError } from "./errors";
import { toArray } from "./iteration";
import type { Callable, Value } from "./keys";
import { OrderedPromise, promiseResolve } from "./promise";

/** Calls `watch` for each promise with a function that records its result, and `finish` once all have one. */
function collect(promises: Value, watch: Callable, finish: Callable): void {
  const results = toArray(promises);
  let missing = results.length;
  if (!missing) finish(results);
  results.forEach((promise, index) => {
    watch(promiseResolve(promise), (result: Value) => {
      results[index] = result;
      if (!--missing) finish(results);
    });
  });
}

export const promiseAll = (promises: Value): Value =>
  new OrderedPromise((resolve: Callable, reject: Callable) =>
    collect(promises, (promise, record) => promise.then(record, reject), resolve),
  );

export const promiseAllSettled = (promises: Value): Value =>
  new OrderedPromise((resolve: Callable) =>
    collect(
      promises,
      (promise, record) =>
        promise.then(
          (value: Value) => record({ status: "fulfilled", value }),
          (reason: Value) => record({ status: "rejected", reason }),
        ),
      resolve,
    ),
  );

export const promiseAny = (promises: Value): Value =>
  new OrderedPromise((resolve: Callable, reject: Callable) =>
    collect(
      promises,
      (promise, record) => promise.then(resolve, record),
      (errors) => reject(new aggregateError(errors, "All promises were rejected")),
    ),
  );

export const promiseRace = (promises: Value): Value =>
  new OrderedPromise((resolve: Callable, reject: Callable) => {
    for (const promise of toArray(promises)) promiseResolve(promise).then(resolve, reject);
  });
