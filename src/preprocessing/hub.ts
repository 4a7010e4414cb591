import type { Random } from '../io/seeded-random.js';
import type { Preprocessing } from './preprocessing.js';
import { fixedNormalization, type Geometry, type Recipe } from './recipe.js';
import { between, type ImageSize, integerBetween, lightView, stretched, type View } from './view.js';

const IMAGENET_MEAN = [0.485, 0.456, 0.406].map((mean) => mean * 255);
const IMAGENET_STD = [0.229, 0.224, 0.225].map((std) => std * 255);
const [NARROWEST, WIDEST] = [3 / 4, 4 / 3];

/** torchvision's RandomResizedCrop and a flip, which both frameworks train with. */
function randomResizedCrop(image: ImageSize, { size }: Recipe, random: Random): View {
  let height = Math.min(image.height, Math.round(image.width / NARROWEST));
  let width = Math.min(image.width, Math.round(image.height * WIDEST));
  for (let attempt = 0; attempt < 10; attempt++) {
    const area = image.height * image.width * between(random, 0.08, 1);
    const aspect = Math.exp(between(random, Math.log(NARROWEST), Math.log(WIDEST)));
    const [down, across] = [Math.round(Math.sqrt(area / aspect)), Math.round(Math.sqrt(area * aspect))];
    if (down < 1 || across < 1 || down > image.height || across > image.width) continue;
    [height, width] = [down, across];
    break;
  }
  return {
    rows: stretched(integerBetween(random, 0, image.height - height), height, size),
    columns: stretched(integerBetween(random, 0, image.width - width), width, size),
    flip: random() < 0.5,
  };
}

function hubPreprocessing(name: string, geometryAt: (size: number) => Geometry): Preprocessing {
  return {
    name,
    recipe: (size, channels = 3) => ({
      size,
      channels,
      geometry: geometryAt(size),
      interpolation: 'bicubic',
      normalization: fixedNormalization(channels, IMAGENET_MEAN, IMAGENET_STD),
    }),
    train: randomResizedCrop,
    light: lightView,
  };
}

/** timm's transform for its `a1_in1k` ResNets, whose `crop_pct` is 0.95. */
export const timm = hubPreprocessing('timm', (size) => ({
  kind: 'short-side',
  side: Math.floor(size / 0.95),
  longSide: 'floor',
  offset: 'nearest',
}));

/** The ConvNext image processor of transformers, which Microsoft's ResNets use. From 384 pixels on it does not crop. */
export const hfResnet = hubPreprocessing('hf_resnet', (size) =>
  size < 384
    ? { kind: 'short-side', side: Math.floor(size / 0.875), longSide: 'floor', offset: 'floor' }
    : { kind: 'central-fraction', fraction: 1 },
);
