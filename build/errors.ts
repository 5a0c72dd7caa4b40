/** A failure that the user can mend. The command line prints its message without a stack trace. */
export class ThrumError extends Error {
  override name = "ThrumError";
}

export interface SourcePosition {
  file: string;
  /** From 1. */
  line: number;
  /** From 1. */
  column: number;
}

export interface Problem {
  at?: SourcePosition | undefined;
  message: string;
}

export const describePosition = (at: SourcePosition): string => `${at.file}:${at.line}:${at.column}`;

const MOST_PROBLEMS_SHOWN = 20;

/** A program that cannot be built, with everything known to be wrong in it. */
export class BuildError extends ThrumError {
  override name = "BuildError";

  constructor(readonly problems: Problem[]) {
    const lines = problems.map(({ at, message }) => (at ? `${describePosition(at)}: ${message}` : message));
    const hidden = lines.splice(MOST_PROBLEMS_SHOWN).length;
    super([...lines, ...(hidden > 0 ? [`and ${hidden} more`] : [])].join("\n"));
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The system's code for a failed call, such as ENOENT. */
export const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;

function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (const [row, letter] of [...from].entries()) {
    const here = [row + 1];
    for (let column = 0; column < to.length; column++) {
      const replace = (above[column] as number) + (letter === to[column] ? 0 : 1);
      here.push(Math.min(replace, (above[column + 1] as number) + 1, (here[column] as number) + 1));
    }
    above = here;
  }
  return above[to.length] as number;
}

/** The end of a message about an unknown name: the likely one, or else all of them. */
export function suggest(name: string, known: readonly string[]): string {
  const typed = name.toLowerCase().slice(0, 40);
  const distance = (candidate: string): number => editDistance(typed, candidate.toLowerCase());
  const nearest = [...known].sort((a, b) => distance(a) - distance(b))[0];
  const isClose = nearest !== undefined && distance(nearest) <= Math.min(2, typed.length / 3);
  return isClose ? `Did you mean "${nearest}"?` : `Choose from: ${known.join(", ")}.`;
}
