import { resolveEntry } from "../../build";
import { loadProject } from "../../build/config/project";
import { messageOf } from "../../build/errors";
import { Attended } from "../attended";
import { buildForBoard, install } from "../install";
import { openSession } from "../session";
import { complain, paint, remark } from "../terminal";
import { watchBuilds } from "../watch";
import type { FlashOptions } from "./options";

export async function run(app: string | undefined, options: FlashOptions): Promise<void> {
  const first = await loadProject();
  const entry = resolveEntry(app, first);
  const connect = (): ReturnType<typeof openSession> => openSession(first, options);
  const attended = new Attended(await connect(), connect, console.log);
  attended.ended.catch((error) => {
    complain(messageOf(error));
    process.exit(1);
  });

  // The board is touched only once the build has succeeded.
  await watchBuilds(first, entry, async () => {
    const project = await loadProject();
    const built = await buildForBoard(app, project, options, attended.session.board);
    const { output } = await attended.run((session) => install(session, built, project, options.node));
    remark(
      paint(
        "dim",
        `Build ${built.id} (${built.code.length} bytes) is running. Save a file to reload; Ctrl-C to leave.`,
        process.stderr,
      ),
    );
    for (const line of output) console.log(line);
    return built;
  });
}
