"""Small files that were once misread, against the right values that come with them."""

import json
import shutil

import numpy as np
from command import DATA, CommandTest
from numpy.testing import assert_allclose, assert_array_equal

CASES = DATA / "cases"


def right(case):
    return json.loads((CASES / case / "expected.json").read_text())["right"]


class Cases(CommandTest):
    def near_axis(self, folder):
        """The values within 55 mm of the axis, a row for each slice."""
        self.petlab("run", folder / "job.json", "--out", "out", "--threads", 1)
        image, grid = (
            np.load(self.folder / "out/osem/activity.npy"),
            json.loads((folder / "job.json").read_text())["grid"],
        )
        along = (np.arange(image.shape[-1]) - (image.shape[-1] - 1) / 2) * grid["voxel_mm"][-1]
        return image[..., np.hypot(*np.meshgrid(along, along)) < 55]

    def test_dicom_enhanced_time_order(self):
        case = "dicom_enhanced_time_order"
        self.assertEqual(
            [self.values(CASES / case / "image.dcm", "--frame", k)[0, 0, 0] for k in range(3)], right(case)
        )

    def test_dicom_nm_detector_orientation(self):
        file = CASES / "dicom_nm_detector_orientation/image.dcm"
        self.assertEqual(
            [list(self.values(file)[:, 0, 0]), self.info(file)["origin_mm"]], right(file.parent.name)
        )

    def test_scale_dicom_real_world(self):
        info = self.info(CASES / "scale_dicom_real_world/image.dcm")
        self.assertEqual([info["max"], info["unit"]], right("scale_dicom_real_world"))

    def test_octave_text_mat(self):
        assert_array_equal(
            self.values(CASES / "octave_text_mat/oct2.mat", "--variable", "y"), [[7, 8, 9], [10, 11, 12]]
        )

    def test_factors_mashed_mmr_normalised(self):
        values = self.near_axis(CASES / "factors_mashed_mmr_normalised")
        assert_allclose([values.mean(), values.std()], right("factors_mashed_mmr_normalised"), atol=0.01)

    def test_a_simulation_without_the_named_scanners_gaps(self):
        folder = shutil.copytree(
            CASES / "factors_mashed_mmr_normalised", self.folder / "case", copy_function=shutil.copyfile
        )
        with_gaps = np.fromfile(folder / "prompts.s", "<f4").reshape(126, 150)
        np.broadcast_to(with_gaps.max(0), with_gaps.shape).tofile(folder / "prompts.s")
        values = self.near_axis(folder)
        assert_allclose([values.mean(), values.std()], [1, 0], atol=0.01)
        self.assertIn("none of this scanner's gaps", self.warnings)

    def test_factors_simulated_span3_counts(self):
        means = self.near_axis(CASES / "factors_simulated_span3_counts").mean(1)
        assert_allclose(means, right("factors_simulated_span3_counts"), atol=0.03)

    def test_dead_ring_mct(self):
        means = self.near_axis(CASES / "dead_ring_mct").mean(1) / 5
        assert_allclose(means[[10, 11, 12, 14, 15, 16]], 1, atol=0.05)
        self.assertIn("ring 13", self.warnings)
