import { hostname } from 'node:os';
import { join } from 'node:path';
import { protoSchema } from '../graph/protos.js';
import type { TensorValue } from '../graph/values.js';
import { AppendFile } from '../io/append-file.js';
import { makeFolder } from '../io/make-folder.js';
import { frameRecord } from '../io/record-frame.js';
import { histogramOf, imagesOf } from './summary-values.js';

const message = protoSchema(`
message Histogram {
  double min = 1; double max = 2; double num = 3; double sum = 4; double sum_squares = 5;
  repeated double bucket_limit = 6; repeated double bucket = 7;
}
message Image { int32 height = 1; int32 width = 2; int32 colorspace = 3; bytes encoded_image_string = 4; }
message SummaryValue { string tag = 1; oneof value { float simple_value = 2; Image image = 4; Histogram histo = 5; } }
message Summary { repeated SummaryValue value = 1; }
message SessionLog { int32 status = 1; }
message Event {
  double wall_time = 1; int64 step = 2;
  oneof what { string file_version = 3; bytes graph_def = 4; Summary summary = 5; SessionLog session_log = 7; }
}
`);

const SESSION_START = 1;

/** Writes a TensorBoard event file. Summaries are buffered, and reach the file within a second. */
export class EventWriter {
  readonly #file: AppendFile;

  private constructor(file: AppendFile) {
    this.#file = file;
  }

  /** Starts a new file in `dir`. With `resumedStep`, TensorBoard forgets what earlier files hold past that step. */
  static async open(dir: string, { resumedStep }: { resumedStep?: number } = {}): Promise<EventWriter> {
    makeFolder(dir);
    // TensorBoard reads files in the order of their names, so those of one second need the fraction.
    const seconds = ((performance.timeOrigin + performance.now()) / 1000).toFixed(6);
    const name = `events.out.tfevents.${seconds}.${hostname()}.${process.pid}`;
    const writer = new EventWriter(await AppendFile.open(join(dir, name)));
    writer.#event({ fileVersion: 'brain.Event:2' });
    if (resumedStep !== undefined) {
      // Twice, because TensorBoard takes the first start that it meets for the run's beginning, and purges nothing.
      for (let i = 0; i < 2; i++) writer.#event({ step: resumedStep + 1, sessionLog: { status: SESSION_START } });
    }
    return writer;
  }

  scalar(tag: string, value: number, step: number): void {
    this.#event({ step, summary: { value: [{ tag, simpleValue: value }] } });
  }

  histogram(tag: string, value: TensorValue, step: number): void {
    this.#event({ step, summary: { value: [{ tag, histo: histogramOf(tag, value) }] } });
  }

  /** The first images of a batch, as `tag/image/0` and so on. Values that are not uint8 are stretched to fit. */
  image(tag: string, value: TensorValue, step: number, { maxOutputs = 3 }: { maxOutputs?: number } = {}): void {
    const tagOf = (i: number) => (maxOutputs === 1 ? `${tag}/image` : `${tag}/image/${i}`);
    const images = imagesOf(tag, value, maxOutputs).map((image, i) => ({ tag: tagOf(i), image }));
    this.#event({ step, summary: { value: images } });
  }

  graph(graphDef: Uint8Array): void {
    this.#event({ graphDef });
  }

  flush(): Promise<void> {
    return this.#file.flush();
  }

  close(): Promise<void> {
    return this.#file.close();
  }

  #event(fields: object): void {
    const event = message('Event').encode({ wallTime: Date.now() / 1000, ...fields });
    this.#file.append(frameRecord(event.finish()));
  }
}
