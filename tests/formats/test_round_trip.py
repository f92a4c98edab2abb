"""Any array, written in any format, reads back in place. The arrays and geometries are random, and seeded."""

import json

import numpy as np
import stir
from command import CommandTest
from nibabel.affines import from_matvec
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import center_of_mass

CASES = range(24)


def distinct(random, shape):
    """Each value names its voxel."""
    return random.permutation(np.prod(shape)).reshape(shape).astype(np.float32) - 3.5


def random_scan(random):
    def sometimes(**fields):
        return fields if random.random() < 0.5 else {}

    rings, slices = int(random.choice([1, 1, 2, 5])), int(random.integers(1, 6))
    scanner = {
        "views": int(random.integers(2, 9)),
        "radial_bins": int(random.integers(2, 9)),
        "radial_mm": 7.0,
    }
    scanner |= sometimes(first_view_deg=random.uniform(-90, 90)) | sometimes(centre_bin=random.uniform(0, 1))
    scanner |= sometimes(tof={"bins": int(random.integers(2, 6)), "bin_mm": 11.0, "fwhm_ps": 200.0})
    scanner |= sometimes(radius_mm=90.0, detectors=48, arc_corrected=bool(random.integers(2)))
    scanner |= sometimes(patient_position=str(random.choice(list(stir.SIGNS))))
    if rings > 1:
        scanner |= {"rings": rings, "span": int(random.integers(1, 4)), "radius_mm": 90.0}
    shape = [slices + (rings > 1), *random.integers(4, 9, 2).tolist()]
    return {"shape": shape, "voxel_mm": random.uniform(3, 8, 3).tolist()}, scanner


class RoundTrip(CommandTest):
    def test_images_with_patient_coordinates(self):
        for seed in CASES:
            random = np.random.default_rng(seed)
            values = distinct(random, random.integers(2, 7, 3))
            steps = np.diag(random.uniform(1, 5, 3) * random.choice([-1, 1], 3))[:, random.permutation(3)]
            to_lps = from_matvec(steps, random.uniform(-300, 300, 3))
            stir.write_nifti(self.folder / "a.nii", values, to_lps)
            right = stir.positions(values, to_lps)
            for name in "b.nii.gz", "b.hv":
                self.petlab("convert", "a.nii", name)
                self.petlab("convert", name, "c.nii")
                assert_allclose(stir.positions(*stir.read_nifti(self.folder / "c.nii")), right, atol=1e-3)
            # STIR sees the same patient, moved to the middle of the scanner.
            moved = stir.positions(*stir.read_image(self.folder / "b.hv"))
            assert_allclose(moved - moved.mean(0), right - right.mean(0), atol=1e-3)
            assert_allclose(moved.mean(0)[:2], 0, atol=1e-3)

    def test_images_in_the_gantry(self):
        for seed in CASES:
            random = np.random.default_rng(seed)
            values = distinct(random, random.integers(1, 7, 3))
            offsets = {f"first pixel offset (mm) [{axis}]": random.uniform(-90, 90) for axis in (1, 2, 3)}
            keys = offsets | stir.position_keys(list(stir.SIGNS)[seed % 4])
            stir.write_image(self.folder / "a.hv", values, random.uniform(1, 5, 3), keys)
            right = stir.positions(*stir.read_image(self.folder / "a.hv"))
            for name, read in ("b.nii", stir.read_nifti), ("b.hv", stir.read_image):
                self.petlab("convert", "a.hv", name)
                assert_allclose(stir.positions(*read(self.folder / name)), right, atol=1e-3)
            assert_array_equal(self.values("b.hv").reshape(values.shape), values)

    def test_bare_arrays(self):
        for seed in CASES:
            random = np.random.default_rng(seed)
            values = distinct(random, random.integers(1, 6, 1 + seed % 4))
            np.save(self.folder / "a.npy", values)
            most_axes = {"npy": 4, "nii": 4, "nii.gz": 4, "hv": 3, "hs": 3, "csv": 2, "png": 2}
            for name in [f"b.{extension}" for extension, most in most_axes.items() if values.ndim <= most]:
                self.petlab("convert", "a.npy", name)
                error = 1e-3 if name == "b.png" else 0
                assert_allclose(
                    self.values(name).squeeze(), values.squeeze(), 0, error, err_msg=f"{seed} {name}"
                )

    def test_sinograms_keep_their_values_and_their_lines(self):
        for seed in CASES:
            random = np.random.default_rng(seed)
            grid, scanner = random_scan(random)
            np.save(self.folder / "image.npy", random.random(grid["shape"]))
            (self.folder / "scan.json").write_text(json.dumps({"grid": grid, "scanner": scanner}))
            for name in "a.npy", "a.nii", "a.hs":
                self.petlab("project", "scan.json", "image.npy", "--out", name)
                right = np.load(self.folder / "a.npy")
                assert_array_equal(self.values(name), right, f"{seed} {name}")
            self.assertGreater(right.max(), 0)
            read = self.info("a.hs")["scanner"]
            self.assertEqual(read["patient_position"], scanner.get("patient_position", "unknown"))
            # The header alone must give the same lines.
            (self.folder / "read.json").write_text(json.dumps({"grid": grid, "data": {"prompts": "a.hs"}}))
            self.petlab("project", "read.json", "image.npy", "--out", "b.npy")
            assert_allclose(np.load(self.folder / "b.npy"), right, atol=1e-4 * right.max(), err_msg=str(seed))

    def test_an_odd_grid_keeps_the_sum_and_its_place(self):
        values = np.random.default_rng(1).random((3, 4, 6))
        np.save(self.folder / "a.npy", values)
        centres = []
        for flags in [], ["--odd-grid"]:
            self.petlab("convert", "a.npy", "a.hv", "--voxel-mm", "2,3,4", *flags)
            written, to_lps = stir.read_image(self.folder / "a.hv")
            centres.append(to_lps @ [*center_of_mass(written), 1])
        self.assertEqual(written.shape, (7, 5, 3))
        assert_allclose(written.sum(), values.sum(), 1e-6)
        assert_allclose(*centres, atol=1e-5)
