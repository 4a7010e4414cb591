/** The sides of a filter, of a tile of outputs, and of the square of inputs that such a tile reads. */
export const [FILTER, TILE, SQUARE] = [3, 4, 6];

/** The images, rows and columns of the tiles that cover a convolution's output. */
export function tilesOf([batch, height, width]: readonly number[]): number[] {
  return [batch, Math.ceil(height / TILE), Math.ceil(width / TILE)];
}

/**
 * For each point of a square and then each tile of `output`, the number of a pixel of `images`. A square starts `margin`
 * pixels before its tile. Points outside the image get the number after the last pixel's.
 */
export function squaresOf(
  images: readonly number[],
  output: readonly number[],
  side: number,
  margin: number,
): Int32Array {
  const [batch, height, width] = images;
  const [, down, across] = tilesOf(output);
  const places = new Int32Array(side * side * batch * down * across);
  for (let point = 0, at = 0; point < side * side; point++) {
    const [top, left] = [Math.floor(point / side) - margin, (point % side) - margin];
    for (let band = 0; band < batch * down; band++) {
      const row = (band % down) * TILE + top;
      const start = (Math.floor(band / down) * height + row) * width;
      for (let i = 0, column = left; i < across; i++, column += TILE) {
        const isInside = row >= 0 && row < height && column >= 0 && column < width;
        places[at++] = isInside ? start + column : batch * height * width;
      }
    }
  }
  return places;
}

/** The points that lie inside the images, in the order of their pixels, and those pixels. */
export interface Overlaps {
  readonly sources: Int32Array;
  readonly pixels: Int32Array;
}

/** Turns the result of `squaresOf` round, by a counting sort. */
export function overlapsOf(places: Int32Array, pixelCount: number): Overlaps {
  const starts = new Int32Array(pixelCount + 2);
  for (let i = 0; i < places.length; i++) starts[places[i] + 1]++;
  for (let pixel = 0; pixel < pixelCount; pixel++) starts[pixel + 1] += starts[pixel];
  const [sources, pixels] = [new Int32Array(starts[pixelCount]), new Int32Array(starts[pixelCount])];
  for (let i = 0; i < places.length; i++) {
    if (places[i] === pixelCount) continue;
    const at = starts[places[i]]++;
    sources[at] = i;
    pixels[at] = places[i];
  }
  return { sources, pixels };
}
