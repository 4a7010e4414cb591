import type { DecodeOptions, ImageDecoder } from '../../graph/pixels.js';
import type { DType, TensorValue } from '../../graph/values.js';
import { type WireAttr, WireNode } from '../../graph/wire.js';
import type { CApi } from './c-api.js';
import { stderrMuffler } from './muffled-stderr.js';
import { type ImportedPlan, TfSession } from './tf-session.js';

const JPEG_FIRST_BYTE = 0xff;

/** Decodes with TensorFlow's ops, in a session of their own so that they overlap a training step. */
export function createImageDecoder(tf: CApi): ImageDecoder {
  let opened: TfSession | undefined;
  const muffled = stderrMuffler();
  const plans = new Map<string, ImportedPlan>();
  return async (encoded, options) => {
    opened ??= new TfSession(tf, { threads: 1, concurrentOps: 1, useGpus: false });
    const session = opened;
    const { channels, ratio = 1, window, fastDct = false } = options;
    const op = encoded[0] !== JPEG_FIRST_BYTE ? 'DecodeImage' : window ? 'DecodeAndCropJpeg' : 'DecodeJpeg';
    const key = `${op}/${channels}/${ratio}/${fastDct}`;
    const plan = plans.get(key) ?? importDecoder(session, op, options);
    plans.set(key, plan);
    const feeds: TensorValue[] = [{ dtype: 'string', shape: [], data: [encoded] }];
    if (window && op === 'DecodeAndCropJpeg') {
      feeds.push({
        dtype: 'int32',
        shape: [4],
        data: Int32Array.of(window.top, window.left, window.height, window.width),
      });
    }
    const [{ shape, data }] = await muffled(() => session.run(plan, feeds, { into: options.into }));
    return { height: shape[0], width: shape[1], channels: shape[2], data: data as Uint8Array };
  };
}

function importDecoder(session: TfSession, op: string, { channels, ratio = 1, fastDct }: DecodeOptions): ImportedPlan {
  const input = (name: string, dtype: DType, shape: number[]): WireNode =>
    new WireNode(name, 'Placeholder', [], { dtype: { type: dtype } }, [{ dtype, shape }]);
  const feeds = [
    input('encoded', 'string', []),
    ...(op === 'DecodeAndCropJpeg' ? [input('window', 'int32', [4])] : []),
  ].map(({ outputs }) => outputs[0]);
  const attrs: Record<string, WireAttr> =
    op === 'DecodeImage'
      ? { channels, expand_animations: false }
      : { channels, ratio, dct_method: fastDct ? 'INTEGER_FAST' : 'INTEGER_ACCURATE' };
  const decode = new WireNode('decode', op, feeds, attrs, [{ dtype: 'uint8', shape: [null, null, channels] }]);
  return session.import({ feeds, fetches: decode.outputs, targets: [] });
}
