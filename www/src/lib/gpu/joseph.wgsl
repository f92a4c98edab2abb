// Joseph's projector and its transpose. WebGPU has no float atomics, so each thread gathers one output:
// a sinogram bin or a voxel. Both kernels take every weight from the same functions, and so are matched.

// Written by `tables` in src/projector/gpu.rs.
struct Tables {
  slices: i32,
  rows: i32,
  columns: i32,
  views: i32,
  radials: i32,
  planes: i32,
  segments: i32,
  tof_bins: i32,
  // 0 without TOF.
  tof_bin_mm: f32,
  // 1 / (σ √2).
  tof_per_mm: f32,
  tof_reach_mm: f32,
  slice_mm: f32,
  // Two for each view, then one for each radial bin, plane and segment.
  entries: array<vec4f>,
}

// Arrays too large for one buffer come in parts. A dispatch adds one input part's share to a run of outputs.
struct Part {
  input_first: i32,
  input_count: i32,
  output_first: i32,
  // The outputs of this dispatch, counted within the part.
  run_first: i32,
  run_count: i32,
}

@group(0) @binding(0) var<uniform> part: Part;
@group(0) @binding(1) var<storage, read> tables: Tables;
@group(0) @binding(2) var<storage, read> input: array<f32>;
@group(0) @binding(3) var<storage, read_write> output: array<f32>;

// A line's place at a step is the dot product of these with (offset in mm, step from the middle).
struct View {
  across: vec2f,
  t: vec2f,
  step_mm: f32,
  along_rows: bool,
  // The number of voxels along the steps and across them, and the index of the middle.
  size: vec2i,
  middle: vec2f,
}

fn view_at(index: i32) -> View {
  let place = tables.entries[2 * index];
  let walk = tables.entries[2 * index + 1];
  let along_rows = walk.y > 0.0;
  let size = select(vec2i(tables.columns, tables.rows), vec2i(tables.rows, tables.columns), along_rows);
  return View(place.xy, place.zw, walk.x, along_rows, size, vec2f(size - 1) / 2.0);
}

fn radial_entry(index: i32) -> i32 {
  return 2 * tables.views + index;
}

fn plane_entry(index: i32) -> i32 {
  return radial_entry(tables.radials) + index;
}

fn segment_entry(index: i32) -> i32 {
  return plane_entry(tables.planes) + index;
}

fn slope_of(plane: i32, radial: i32) -> f32 {
  return tables.entries[plane_entry(plane)].y * tables.entries[radial_entry(radial)].y;
}

// The first of the entries from `first` to `end`, which rise, that lies above `bound`.
fn first_above(first: i32, end: i32, bound: f32) -> i32 {
  var low = first;
  var high = end;
  while (low < high) {
    let middle = (low + high) / 2;
    if (tables.entries[middle].x > bound) { high = middle; } else { low = middle + 1; }
  }
  return low;
}

fn read_input(index: i32) -> f32 {
  let local = index - part.input_first;
  if (local < 0 || local >= part.input_count) { return 0.0; }
  return input[local];
}

fn tent(distance: f32) -> f32 {
  return max(1.0 - abs(distance), 0.0);
}

// Abramowitz and Stegun, formula 7.1.26: good to 1.5e-7.
fn erf(x: f32) -> f32 {
  let k = 1.0 / (1.0 + 0.3275911 * abs(x));
  let series = k * (0.254829592 + k * (-0.284496736 + k * (1.421413741 + k * (-1.453152027 + k * 1.061405429))));
  return sign(x) * (1.0 - series * exp(-x * x));
}

fn tof_weight(bin: i32, t: f32) -> f32 {
  if (tables.tof_bin_mm == 0.0) { return 1.0; }
  let offset = (f32(bin) - f32(tables.tof_bins - 1) / 2.0) * tables.tof_bin_mm - t;
  if (abs(offset) > tables.tof_reach_mm) { return 0.0; }
  let half = tables.tof_bin_mm / 2.0;
  return (erf((offset + half) * tables.tof_per_mm) - erf((offset - half) * tables.tof_per_mm)) / 2.0;
}

// The image, interpolated across the line and in z.
fn sample(view: View, step: i32, across: f32, z: f32) -> f32 {
  var sum = 0.0;
  let corner = vec2i(floor(vec2f(across, z)));
  for (var slice = max(corner.y, 0); slice <= min(corner.y + 1, tables.slices - 1); slice++) {
    for (var index = max(corner.x, 0); index <= min(corner.x + 1, view.size.y - 1); index++) {
      let voxel = select(vec2i(index, step), vec2i(step, index), view.along_rows);
      let value = read_input((slice * tables.rows + voxel.x) * tables.columns + voxel.y);
      sum += value * tent(across - f32(index)) * tent(z - f32(slice));
    }
  }
  return sum;
}

@compute @workgroup_size(64)
fn forward(@builtin(global_invocation_id) id: vec3u) {
  if (i32(id.x) >= part.run_count) { return; }
  let local = part.run_first + i32(id.x);
  let bin = part.output_first + local;
  let line = bin / tables.tof_bins;
  let radial = line % tables.radials;
  let view = view_at(line / tables.radials % tables.views);
  let plane = line / tables.radials / tables.views;
  let offset = tables.entries[radial_entry(radial)].x;
  let height = tables.entries[plane_entry(plane)].x;
  let slope = slope_of(plane, radial);
  var sum = 0.0;
  for (var step = 0; step < view.size.x; step++) {
    let place = vec2f(offset, f32(step) - view.middle.x);
    let t = dot(view.t, place);
    let weight = tof_weight(bin % tables.tof_bins, t);
    if (weight == 0.0) { continue; }
    sum += weight * sample(view, step, dot(view.across, place) + view.middle.y, height + t * slope / tables.slice_mm);
  }
  output[local] += sum * view.step_mm * sqrt(1.0 + slope * slope);
}

// A line's bins, weighted for a point at `t`.
fn gather_line(line: i32, t: f32) -> f32 {
  if (tables.tof_bin_mm == 0.0) { return read_input(line); }
  let reach = (t + vec2f(-1.0, 1.0) * tables.tof_reach_mm) / tables.tof_bin_mm + f32(tables.tof_bins - 1) / 2.0;
  var sum = 0.0;
  for (var bin = max(i32(reach.x), 0); bin <= min(i32(reach.y + 1.0), tables.tof_bins - 1); bin++) {
    sum += tof_weight(bin, t) * read_input(line * tables.tof_bins + bin);
  }
  return sum;
}

// The lines of one view and radial bin, in this part's planes, that pass within a slice of `slice` at `t`.
fn gather_planes(view: i32, radial: i32, slice: f32, t: f32) -> f32 {
  let plane_bins = tables.views * tables.radials * tables.tof_bins;
  let present = vec2i(part.input_first, part.input_first + part.input_count - 1) / plane_bins;
  var sum = 0.0;
  for (var segment = 0; segment < tables.segments; segment++) {
    let bounds = vec2i(tables.entries[segment_entry(segment)].xy);
    let first = max(bounds.x, present.x);
    let end = min(bounds.y, present.y + 1);
    if (first >= end) { continue; }
    let slope = slope_of(first, radial);
    let height = slice - t * slope / tables.slice_mm;
    var plane = first_above(plane_entry(first), plane_entry(end), height - 1.0) - plane_entry(0);
    for (; plane < end; plane++) {
      let distance = tables.entries[plane_entry(plane)].x - height;
      if (distance >= 1.0) { break; }
      let line = (plane * tables.views + view) * tables.radials + radial;
      sum += tent(distance) * sqrt(1.0 + slope * slope) * gather_line(line, t);
    }
  }
  return sum;
}

@compute @workgroup_size(64)
fn back(@builtin(global_invocation_id) id: vec3u) {
  if (i32(id.x) >= part.run_count) { return; }
  let local = part.run_first + i32(id.x);
  let voxel = part.output_first + local;
  let row_column = vec2f(vec2i(voxel / tables.columns % tables.rows, voxel % tables.columns));
  let slice = f32(voxel / tables.columns / tables.rows);
  var sum = 0.0;
  for (var index = 0; index < tables.views; index++) {
    let view = view_at(index);
    let position = select(row_column.yx, row_column, view.along_rows) - view.middle;
    // The offset of the line through this voxel, and how far from it a line can be and still touch.
    let through = (position.y - view.across.y * position.x) / view.across.x;
    let reach = 1.0 / abs(view.across.x);
    var radial = first_above(radial_entry(0), radial_entry(tables.radials), through - reach) - radial_entry(0);
    for (; radial < tables.radials; radial++) {
      let place = vec2f(tables.entries[radial_entry(radial)].x, position.x);
      if (place.x >= through + reach) { break; }
      let weight = tent(dot(view.across, place) - position.y) * view.step_mm;
      sum += weight * gather_planes(index, radial, slice, dot(view.t, place));
    }
  }
  output[local] += sum;
}
