const pollMilliseconds = 250;
/** A change counts once the file has stayed the same for this long, so that a writer can finish. */
const settleMilliseconds = 100;

/** What reading a file gave. */
export type Content =
  { readonly bytes: Uint8Array; readonly error?: never } | { readonly error: Error };

export async function contentOf(path: string | URL): Promise<Content> {
  try {
    // Not imported, so that a bundle for browsers can take documents too.
    return { bytes: await process.getBuiltinModule('node:fs').promises.readFile(path) };
  } catch (error) {
    return { error: error as Error };
  }
}

function isSame(a: Content, b: Content): boolean {
  return a.error || b.error
    ? a.error?.message === b.error?.message
    : Buffer.compare(a.bytes, b.bytes) === 0;
}

/**
 * Tells of each content that differs from the last, and returns what stops it. It reads the path
 * anew each time: an event of the file system would be about a file that a rename or a link has replaced.
 */
export function watch(
  path: string | URL,
  first: Content,
  onChange: (content: Content) => void,
): () => void {
  let [told, seen] = [first, first];
  let isStopped = false;
  let timer = setTimeout(look, pollMilliseconds).unref();

  async function look(): Promise<void> {
    const content = await contentOf(path);
    if (isStopped) return;
    const isSettled = isSame(content, seen);
    seen = content;
    timer = setTimeout(look, isSettled ? pollMilliseconds : settleMilliseconds).unref();
    if (isSettled && !isSame(content, told)) onChange((told = content));
  }

  return () => {
    isStopped = true;
    clearTimeout(timer);
  };
}
