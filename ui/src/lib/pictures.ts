// The content security policy allows no data address, so pictures are painted.

export function decode(base64: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));
}

/** An attachment for a canvas, which takes the size of the PNG. */
export function painted(png: string): (canvas: HTMLCanvasElement) => void {
  return (canvas) =>
    void createImageBitmap(new Blob([decode(png)], { type: "image/png" })).then((picture) => {
      [canvas.width, canvas.height] = [picture.width, picture.height];
      canvas.getContext("2d")?.drawImage(picture, 0, 0);
    });
}
