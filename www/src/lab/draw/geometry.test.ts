import assert from "node:assert/strict";
import { test } from "node:test";
import type { Shape } from "../../lib/index.ts";
import * as geometry from "./geometry.ts";

const { boxOf, contains, distance, extended, gripPosition, moved, resized, spanning, stretched, through } =
  geometry;

const SHAPES: Shape[] = [
  { kind: "ellipse", centre_mm: [10, 20, 5], size_mm: [60, 20], angle_deg: 30 },
  { kind: "rectangle", size_mm: [40, 30], angle_deg: -100 },
  {
    kind: "polygon",
    points_mm: [
      [0, 0],
      [50, 0],
      [0, 30],
    ],
    angle_deg: 45,
  },
  {
    kind: "stroke",
    points_mm: [
      [-20, 5],
      [30, 25],
    ],
    width_mm: 8,
  },
];

test("angles run from x towards y", () => {
  const bar: Shape = { kind: "rectangle", size_mm: [100, 4], angle_deg: 45 };
  assert.deepEqual([contains(bar, [30, 30]), contains(bar, [30, -30])], [true, false]);
});

test("the corner of its box is outside an ellipse, a triangle and a stroke", () => {
  const corner = (shape: Shape) => gripPosition(shape, [shape.kind === "stroke" ? -1 : 1, 1], -1);
  assert.deepEqual(
    SHAPES.map((shape) => contains(shape, corner(shape))),
    [false, true, false, false],
  );
});

test("a dragged grip follows the pointer, and the opposite one stays", () => {
  for (const shape of SHAPES) {
    const pointer = gripPosition(shape, [1, -1], 13);
    const changed = stretched(shape, [1, -1], pointer, false);
    assert.ok(distance(gripPosition(changed, [1, -1]), pointer) < 0.03, shape.kind);
    assert.ok(distance(gripPosition(changed, [-1, 1]), gripPosition(shape, [-1, 1])) < 0.03, shape.kind);
  }
});

test("a shape dragged inside out keeps a size, and can grow again", () => {
  for (const shape of SHAPES) {
    const crushed = stretched(shape, [1, 1], gripPosition(shape, [-1, -1], 50), false);
    assert.ok(boxOf(crushed).size.every((side) => side > 0.9));
    assert.ok(distance(boxOf(resized(crushed, [70, 50])).size, [70, 50]) < 0.03, shape.kind);
  }
});

test("a dab grows as a whole", () => {
  assert.equal(resized({ ...through("stroke", [[3, 4]]), width_mm: 10 }, [10, 14]).width_mm, 14);
});

test("moving keeps a shape in its slice", () => {
  assert.deepEqual(moved(SHAPES[0], [1, -1]).centre_mm, [11, 19, 5]);
});

test("a drag in any direction spans its corners", () => {
  assert.deepEqual(spanning("ellipse", [10, 10], [-10, 0], false), {
    kind: "ellipse",
    centre_mm: [0, 5],
    size_mm: [20, 10],
  });
  assert.deepEqual(spanning("ellipse", [10, 10], [-10, 0], true).centre_mm, [0, 0]);
});

test("a thinned stroke still passes through the points of a curve", () => {
  const curve = Array.from({ length: 2000 }, (_, i): geometry.Point => [i / 10, 40 * Math.sin(i / 150)]);
  const path = curve.reduce((path: geometry.Point[], point) => extended(path, point, 0.25), []);
  assert.ok(path.length < 100);
  assert.ok(curve.every((point) => contains({ ...through("stroke", path), width_mm: 3 }, point)));
});
