import { graphError } from '../graph/graph.js';

/** Keeps a net's output at a given stride: once that is reached, later strides become dilation. */
export class StrideBudget {
  readonly #wanted: number | null;
  readonly #reached = new Set<number>();
  #stride: number;
  #rate = 1;

  /** null sets no limit. `spent` is the stride of the layers already built. */
  constructor(outputStride: number | null, spent = 1) {
    this.#wanted = outputStride;
    this.#stride = spent;
    this.#reached.add(spent);
  }

  /** The stride and rate for the next layer, whose stride in the paper is `nominal`. */
  take(nominal: number): { stride: number; rate: number } {
    const rate = this.#rate;
    if (this.#stride === this.#wanted) {
      this.#rate *= nominal;
      return { stride: 1, rate };
    }
    this.#stride *= nominal;
    this.#reached.add(this.#stride);
    return { stride: nominal, rate };
  }

  /** Call after the last layer. */
  check(): void {
    if (this.#wanted === null || this.#stride === this.#wanted) return;
    throw graphError(`outputStride ${this.#wanted} cannot be reached. These can: ${[...this.#reached].join(', ')}.`);
  }
}
