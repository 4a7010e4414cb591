/** A decoded image: rows of interleaved channels. Floats come from datasets that store them. */
export interface Pixels {
  readonly height: number;
  readonly width: number;
  readonly channels: number;
  readonly data: Uint8Array | Float32Array;
}

export interface DecodeOptions {
  readonly channels: 1 | 3;
  /** JPEG only: decode at 1/ratio of the size, each side rounded up. */
  readonly ratio?: 1 | 2 | 4 | 8;
  /** JPEG only: TensorFlow's default inverse DCT, which TF-Slim reads datasets with. It is about a level darker. */
  readonly fastDct?: boolean;
  /** JPEG only: decode just this window, given in pixels of the image after `ratio`. */
  readonly window?: { readonly top: number; readonly left: number; readonly height: number; readonly width: number };
  /** @internal JPEG only: memory that the pixels may be written to, if they fit. */
  readonly into?: ArrayBuffer;
}

/**
 * An engine's own decoder of JPEG, PNG, GIF and BMP, which runs off the main thread and ignores EXIF as TensorFlow
 * does. It rejects what it cannot read.
 */
export type ImageDecoder = (encoded: Uint8Array, options: DecodeOptions) => Promise<Pixels>;
