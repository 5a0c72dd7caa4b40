// Espruino runs promise callbacks only after every timer that is due. This queue runs them between timers.
import type { Callable, Value } from "./keys";

const jobs: Callable[] = [];
let drainIsComing = false;

function runAfterJobs(callback?: Callable, args?: Value[]): void {
  drainIsComing = true;
  try {
    while (jobs.length) (jobs.shift() as Callable)();
    if (callback) callback.apply(undefined, args as Value[]);
    while (jobs.length) (jobs.shift() as Callable)();
  } catch (error) {
    throwLater(error);
  }
  drainIsComing = false;
  if (jobs.length) scheduleDrain();
}

function scheduleDrain(): void {
  drainIsComing = true;
  setTimeout(runAfterJobs, 0);
}

/** Reports an error as uncaught, without losing the jobs behind it. */
export function throwLater(error: Value): void {
  setTimeout(() => {
    throw error;
  }, 0);
}

export function enqueue(job: Callable): void {
  jobs.push(job);
  if (!drainIsComing) scheduleDrain();
}

function drainingAround(schedule: Value): Callable {
  return function (): Value {
    const args: Value[] = [].slice.call(arguments);
    const callback = args[0];
    if (typeof callback === "function") args[0] = runAfterJobs.bind(undefined, callback, args.splice(2, args.length));
    return schedule.apply(undefined, args);
  };
}

export const timeout: Callable = /* @__PURE__ */ drainingAround(setTimeout);
export const interval: Callable = /* @__PURE__ */ drainingAround(setInterval);
