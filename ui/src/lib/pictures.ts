// The content security policy allows no data address, so pictures are painted.

export function decode(base64: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));
}

/** An attachment for a canvas. It is painted at the size that it is shown in, since a shrunk canvas loses thin strokes. */
export function painted(png: string): (canvas: HTMLCanvasElement) => () => void {
  return (canvas) => {
    const decoded = createImageBitmap(new Blob([decode(png)], { type: "image/png" }));
    async function paint(): Promise<void> {
      const picture = await decoded;
      const width = Math.round(canvas.clientWidth * devicePixelRatio) || picture.width;
      canvas.style.aspectRatio = `${picture.width} / ${picture.height}`;
      [canvas.width, canvas.height] = [width, (width * picture.height) / picture.width];
      const context = canvas.getContext("2d");
      if (context) context.imageSmoothingQuality = "high";
      context?.drawImage(picture, 0, 0, canvas.width, canvas.height);
    }
    const observer = new ResizeObserver(() => void paint());
    observer.observe(canvas);
    return () => observer.disconnect();
  };
}
