/** For what appears in answer to a button that may be far from it. */
export function reveal(element: HTMLElement): void {
  element.scrollIntoView({ block: "nearest" });
}
