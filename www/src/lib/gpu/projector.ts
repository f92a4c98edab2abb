/** Runs the kernels of joseph.wgsl on arrays of any size. */
import source from "./joseph.wgsl";

/** As `workgroup_size` in the kernels. */
const WORKGROUP = 64;
const MAX_PART_BYTES = 64 << 20;
/** A dispatch takes about this many samples: a fraction of a second on a weak GPU, far inside any watchdog. */
const SAMPLES_PER_DISPATCH = 2 ** 27;
const PART_FIELDS = 5;

export type Direction = "forward" | "back";

export interface Projection {
  direction: Direction;
  tables: Uint32Array;
  input: Float32Array;
  output: Float32Array;
}

type Pipelines = Record<Direction, GPUComputePipeline>;

/** The first index and the length of each piece. */
function pieces(length: number, most: number): [number, number][] {
  return Array.from({ length: Math.ceil(length / most) }, (_, i) => [
    i * most,
    Math.min(most, length - i * most),
  ]);
}

/** A voxel takes its share of the work: four samples for each step of each line of the input's part. */
function samplesPerOutput({ direction, tables, output }: Projection, inputs: number): number {
  const steps = Math.max(tables[1], tables[2]);
  return 4 * steps * (direction === "forward" ? 1 : Math.max(inputs / output.length, 1));
}

export class Projector {
  private readonly buffers = new Map<string, GPUBuffer>();

  private constructor(
    private readonly device: GPUDevice,
    private readonly pipelines: Pipelines,
  ) {}

  static async create(device: GPUDevice): Promise<Projector> {
    const module = device.createShaderModule({ code: source });
    const pipeline = (entryPoint: Direction) =>
      device.createComputePipelineAsync({ layout: "auto", compute: { module, entryPoint } });
    const [forward, back] = await Promise.all([pipeline("forward"), pipeline("back")]);
    return new Projector(device, { forward, back });
  }

  /** Rejects if the device is lost, runs out of memory or objects to anything. */
  async run(job: Projection): Promise<void> {
    const { device } = this;
    const partLength = Math.min(device.limits.maxStorageBufferBindingSize, MAX_PART_BYTES) / 4;
    const inputs = pieces(job.input.length, partLength);
    const filters = ["out-of-memory", "validation"] as const;
    for (const filter of filters) device.pushErrorScope(filter);
    const tables = this.upload("tables", job.tables);
    let input: GPUBuffer | undefined;
    for (const [outputFirst, outputCount] of pieces(job.output.length, partLength)) {
      const output = this.buffer("output", 4 * outputCount, GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC);
      this.submit((encoder) => encoder.clearBuffer(output, 0, 4 * outputCount));
      for (const [inputFirst, inputCount] of inputs) {
        // Waiting keeps the queue from holding a copy of every part at once.
        if (inputs.length > 1) await device.queue.onSubmittedWorkDone();
        if (inputs.length > 1 || !input) {
          input = this.upload("input", job.input.subarray(inputFirst, inputFirst + inputCount));
        }
        for (const run of pieces(outputCount, this.runLength(job, inputCount))) {
          this.dispatch(
            job.direction,
            [inputFirst, inputCount, outputFirst, ...run],
            [tables, input, output],
          );
        }
      }
      await this.download(output, job.output.subarray(outputFirst, outputFirst + outputCount));
    }
    const error = (await Promise.all(filters.map(() => device.popErrorScope()))).find(Boolean);
    if (error) throw new Error(error.message);
  }

  private runLength(job: Projection, inputs: number): number {
    const workgroups = Math.ceil(SAMPLES_PER_DISPATCH / samplesPerOutput(job, inputs) / WORKGROUP);
    return WORKGROUP * Math.min(workgroups, this.device.limits.maxComputeWorkgroupsPerDimension);
  }

  /** Each dispatch is a submission of its own, so that the display can use the GPU in between. */
  private dispatch(direction: Direction, part: number[], arrays: GPUBuffer[]): void {
    const pipeline = this.pipelines[direction];
    const buffers = [this.upload("part", new Int32Array(part), GPUBufferUsage.UNIFORM), ...arrays];
    const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
    this.submit((encoder) => {
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, this.device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
      pass.dispatchWorkgroups(Math.ceil(part[PART_FIELDS - 1] / WORKGROUP));
      pass.end();
    });
  }

  private upload(role: string, values: ArrayBufferView, usage = GPUBufferUsage.STORAGE): GPUBuffer {
    const buffer = this.buffer(role, values.byteLength, usage);
    this.device.queue.writeBuffer(buffer, 0, values as GPUAllowSharedBufferSource);
    return buffer;
  }

  private async download(buffer: GPUBuffer, values: Float32Array): Promise<void> {
    const staging = this.buffer("staging", values.byteLength, GPUBufferUsage.MAP_READ);
    this.submit((encoder) => encoder.copyBufferToBuffer(buffer, 0, staging, 0, values.byteLength));
    await staging.mapAsync(GPUMapMode.READ, 0, values.byteLength);
    values.set(new Float32Array(staging.getMappedRange(0, values.byteLength)));
    staging.unmap();
  }

  /** One buffer serves each role, and grows when it must. */
  private buffer(role: string, size: number, usage: GPUBufferUsageFlags): GPUBuffer {
    const kept = this.buffers.get(role);
    if (kept && kept.size >= size) return kept;
    kept?.destroy();
    const buffer = this.device.createBuffer({ size, usage: usage | GPUBufferUsage.COPY_DST });
    this.buffers.set(role, buffer);
    return buffer;
  }

  private submit(record: (encoder: GPUCommandEncoder) => void): void {
    const encoder = this.device.createCommandEncoder();
    record(encoder);
    this.device.queue.submit([encoder.finish()]);
  }
}
