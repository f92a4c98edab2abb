"""Images and scans of a patient lying in each way, against analytic line integrals and STIR's conventions."""

import json

import numpy as np
import stir
from command import CommandTest
from nibabel.affines import from_matvec
from numpy.testing import assert_allclose, assert_array_equal

SHAPE, VOXEL_MM = [11, 41, 41], [8, 6, 6]
# A ball of water, off the middle along every one of the gantry's x, y and z.
BALL_MM, RADIUS_MM, WATER = np.array([54, -42, 16]), 30, 0.096
NO_OVERLAP = "do not overlap"


def centred(count, step):
    return (np.arange(count) - (count - 1) / 2) * step


def ball_map():
    z, y, x = np.meshgrid(*map(centred, SHAPE, VOXEL_MM), indexing="ij")
    return WATER * (np.linalg.norm(np.stack([x, y, z], -1) - BALL_MM, axis=-1) <= RADIUS_MM + 1)


def ball_sinogram():
    z, angle, s = np.meshgrid(centred(11, 8), np.arange(24) * np.pi / 24, centred(41, 6), indexing="ij")
    off_line = s - BALL_MM[0] * np.cos(angle) - BALL_MM[1] * np.sin(angle)
    chord = 2 * np.sqrt(np.maximum(RADIUS_MM**2 - off_line**2 - (z - BALL_MM[2]) ** 2, 0))
    return chord * np.exp(-WATER / 10 * chord)


class Axes(CommandTest):
    def scan(self, keys=None, values=None):
        stir.write_sinogram(
            self.folder / "scan.hs", ball_sinogram() if values is None else values, keys or {}
        )

    def patient_map(self, position):
        to_lps = np.diag([*stir.SIGNS[position], 1.0]) @ from_matvec(np.diag(VOXEL_MM[::-1]), [30, 170, -900])
        stir.write_nifti(self.folder / "mu.nii", ball_map().T, to_lps)

    def factors(self, attenuation, **more):
        """The attenuation factors that the map gives the scan."""
        grid = {"shape": SHAPE, "voxel_mm": VOXEL_MM}
        scan = {"phantom": {"attenuation": attenuation}, "data": {"prompts": "scan.hs"}}
        return self.reconstruct(grid=grid, **scan, **more)["factors"]

    def right_factors(self):
        """Those of the map as a bare array, which lies on the grid as it is."""
        np.save(self.folder / "mu.npy", ball_map())
        return self.factors("mu.npy")

    def test_a_patients_map_lands_on_the_scan_in_every_position(self):
        for position in stir.SIGNS:
            self.scan(stir.position_keys(position))
            self.patient_map(position)
            self.petlab("convert", "mu.nii", "converted.hv")
            stir.write_image(self.folder / "mu.hv", ball_map(), VOXEL_MM, {})
            right = self.right_factors()
            for file in "mu.nii", "converted.hv", "mu.hv", {"file": "mu.nii", "centred": True}:
                assert_allclose(self.factors(file), right, atol=1e-5, err_msg=f"{position} {file}")
                self.assertNotRegex(self.warnings, "overlap|supine")

    def test_a_position_that_is_assumed_is_said_and_can_be_set(self):
        self.scan()
        self.patient_map("FFP")
        right = self.right_factors()
        self.factors("mu.nii")
        self.assertRegex(self.warnings, f"head first and supine(.|\n)*{NO_OVERLAP}")
        assert_allclose(self.factors("mu.nii", scanner={"patient_position": "FFP"}), right, atol=1e-5)
        self.assertNotRegex(self.warnings, "overlap|supine")

    def test_flips_and_shifts_bring_a_map_back_along_every_axis(self):
        self.scan()
        right = self.right_factors()
        for axis, name in enumerate("zyx"):
            voxels = -3 if name != "y" else 6
            shift_mm = -voxels * VOXEL_MM[axis] * np.eye(3)[axis]
            for wrong, mend in [
                (np.flip(ball_map(), axis), {"flip": [name]}),
                (np.roll(ball_map(), voxels, axis), {"shift_mm": list(shift_mm)}),
            ]:
                stir.write_image(self.folder / "mu.hv", wrong, VOXEL_MM, {})
                self.factors("mu.hv")
                self.assertIn(NO_OVERLAP, self.warnings, mend)
                assert_allclose(self.factors({"file": "mu.hv"} | mend), right, atol=1e-5)
                self.assertNotIn(NO_OVERLAP, self.warnings)

    def test_randoms_and_noise_do_not_pass_for_activity_outside_the_map(self):
        trues, random = ball_sinogram() / ball_sinogram().sum(), np.random.default_rng(1)
        np.save(self.folder / "mu.npy", ball_map())
        for counts in 3e3, 3e4, 1e7:
            self.scan(values=random.poisson(counts * (trues + 2 / trues.size)))
            self.factors("mu.npy")
            self.assertNotIn(NO_OVERLAP, self.warnings, counts)
            # With the fewest counts, nothing stands clear of the noise, so nothing is judged.
            self.factors({"file": "mu.npy", "flip": ["x"]})
            self.assertEqual(NO_OVERLAP in self.warnings, counts > 3e3, counts)

    def test_z_offsets_count_as_stirs_projector_counts_them(self):
        self.scan()
        right, offset = self.right_factors(), "first pixel offset (mm) [3]"
        for values, keys, options in [
            (ball_map()[4:], {offset: 16}, {}),
            (ball_map(), {offset: -40}, {}),
            (ball_map(), {}, {"crop": [[3, 11], [0, 30], [10, 41]]}),
        ]:
            stir.write_image(self.folder / "mu.hv", values, VOXEL_MM, keys)
            assert_allclose(self.factors({"file": "mu.hv"} | options), right, atol=1e-5, err_msg=str(keys))
            self.assertEqual("z offset" in self.warnings, keys == {offset: -40})

    def test_exports_of_measured_data_carry_the_patients_coordinates(self):
        for position, signs in stir.SIGNS.items():
            self.scan(stir.position_keys(position))
            job = {"grid": {"shape": SHAPE, "voxel_mm": VOXEL_MM}, "data": {"prompts": "scan.hs"}}
            (self.folder / "job.json").write_text(json.dumps(job))
            for name, read in ("back.nii", stir.read_nifti), ("back.hv", stir.read_image):
                self.petlab("backproject", "job.json", "scan.hs", "--out", name)
                # The peak lies within a voxel of the ball's middle. STIR counts z from the first plane.
                peak = stir.positions(*read(self.folder / name))[-1]
                assert_allclose(peak, signs * (BALL_MM + [0, 0, 40]), atol=6)
                self.petlab("project", "job.json", name, "--out", f"{name}.npy")
            assert_array_equal(*(np.load(self.folder / f"back.{kind}.npy") for kind in ("nii", "hv")))

    def test_an_interfile_pet_and_a_nifti_ct_are_the_same_way_up(self):
        stir.write_image(self.folder / "pet.hv", ball_map(), VOXEL_MM, stir.position_keys("HFP"))
        self.patient_map("HFP")
        scans = [
            self.reconstruct(phantom={"activity": "pet.hv", "attenuation": file}, acquisition={})
            for file in ("pet.hv", "mu.nii")
        ]
        assert_allclose(scans[1]["factors"], scans[0]["factors"], rtol=1e-5)
        assert_allclose(scans[1]["truth"], ball_map(), atol=1e-7)
