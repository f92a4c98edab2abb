"""Octave's text format."""

import numpy as np
from command import CommandTest
from numpy.testing import assert_array_equal

CUBE = np.arange(24).reshape(2, 3, 4)


def variable(name, kind, *lines, **keys):
    head = [f"# {key}: {value}" for key, value in ({"name": name, "type": kind} | keys).items()]
    return "\n".join([*head, *lines, "", "", ""])


def matrix(name, kind="matrix"):
    return variable(name, kind, " 1 2 3", " 4 NA -6e-1", rows=2, columns=3)


OTHERS = [
    variable("note", "string", "# length: 5", "1 2 3", elements=1),
    variable("size", "scalar", "2.5"),
    variable("s", "scalar struct", " 1 1", ndims=2, length=2),
    matrix("inner"),
    variable("list", "cell", rows=1, columns=2),
    matrix("<cell-element>"),
    matrix("<cell-element>"),
    variable("z", "complex matrix", " (1,2) (3,4)", rows=1, columns=2),
    variable("empty", "matrix", rows=0, columns=0),
]


class Octave(CommandTest):
    def saved(self, *variables):
        (self.folder / "a.mat").write_text(
            "# Created by Octave 8.4.0, Mon Jan 01 10:00:00 2024\n" + "".join(variables)
        )
        return "a.mat"

    def test_a_matrix_among_other_things(self):
        for kind in "matrix", "float matrix", "global matrix":
            values = self.values(self.saved(*OTHERS, matrix("x", kind)))
            assert_array_equal(values, np.float32([[1, 2, 3], [4, 0, -0.6]]))
            self.assertIn("NaN", self.warnings)

    def test_more_axes_and_whole_numbers_are_written_by_columns(self):
        for kind in "matrix", "uint16 matrix":
            cube = variable("cube", kind, " 2 3 4", *map(str, CUBE.flatten("F")), ndims=3)
            assert_array_equal(self.values(self.saved(matrix("x"), cube), "--variable", "cube"), CUBE)

    def test_refusals(self):
        self.refused('"x" (2 × 3), "y" (2 × 3)', self.saved(matrix("x"), matrix("y")))
        self.refused("no full array", self.saved(*OTHERS[2:]))
        self.refused("has 3 values", self.saved(matrix("x").replace(" 1 2 3\n", "")))
        self.refused('Line 6 has "2,5"', self.saved(matrix("x").replace(" 2 3", " 2,5 3")))
        (self.folder / "b.mat").write_bytes(b"Octave-1-L\0\1\0\0\0x")
        self.refused("-v7", "b.mat")
