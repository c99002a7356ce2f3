// A text area turns every line end into LF. A challenge must keep those that it came with.

/** As a text area shows it. */
export function withLf(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}

export function withCrLf(text: string): string {
  return withLf(text).replaceAll("\n", "\r\n");
}

/** What `exact` becomes when its text area changes to `value`. Only the part that changed gets new line ends. */
export function edited(exact: string, value: string, pasted: string | null): string {
  if (pasted !== null && withLf(pasted) === value) return pasted;
  const [before, after] = [exact.match(/\r\n|[^]/g) ?? [], value.split("")];
  const isSame = (old: number, now: number): boolean => withLf(before.at(old) ?? "") === after.at(now);
  const most = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < most && isSame(head, head)) head += 1;
  while (head + tail < most && isSame(-1 - tail, -1 - tail)) tail += 1;
  const added = value.slice(head, value.length - tail);
  const middle = (pasted?.match(/[\r\n]/) ? pasted : exact).includes("\r\n") ? withCrLf(added) : added;
  return [...before.slice(0, head), middle, ...before.slice(before.length - tail)].join("");
}

/** Each line with the name of its end, which the last one lacks. */
export function lines(text: string): { words: string; end: string | null }[] {
  const parts = text.split(/(\r\n|\r|\n)/);
  const name = (end?: string): string | null => end?.replace("\r", "CR ").replace("\n", "LF").trim() ?? null;
  return parts.flatMap((words, index) => (index % 2 === 0 ? { words, end: name(parts[index + 1]) } : []));
}
