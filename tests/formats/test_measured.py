"""Real scans, reconstructed and measured against what is known of their objects."""

import numpy as np
from command import DATA, CommandTest
from scipy import ndimage

MMR = DATA / "sinogram/mmr_brain"


def run(name, iterations, label=None, **settings):
    return {"label": label or name, "iterations": iterations, "algorithm": {"name": name, **settings}}


def grid(shape, voxel_mm):
    return {"shape": shape, "voxel_mm": voxel_mm}


def position_mm(index, shape, voxel_mm):
    return (np.array(index) - (np.array(shape) - 1) / 2) * voxel_mm


class Measured(CommandTest):
    def is_an_upright_brain(self, image, voxel_mm):
        smooth = ndimage.gaussian_filter(image, 4 / voxel_mm)
        brain = ndimage.binary_fill_holes(smooth > 0.35 * smooth.max())
        height, width = (brain.any(axis).sum() * voxel_mm for axis in (1, 0))
        self.assertAlmostEqual(width, 130, delta=15)
        self.assertAlmostEqual(height, 180, delta=20)
        self.assertAlmostEqual(
            position_mm(ndimage.center_of_mass(brain), brain.shape, voxel_mm)[0], -16, delta=6
        )

    def test_the_ecat_pair_gives_a_thorax(self):
        folder = DATA / "sinogram/ecat_exact_thorax"
        files = {"blank": "phan_blank.mat", "transmission": "phan_trans.mat"}
        results = self.reconstruct(
            grid=grid([129, 129], [4.21875] * 2),
            scanner={"radial_mm": 3.375, "centre_bin": 80, "first_view_deg": -15},
            data={role: {"file": folder / name, "axes": ["radial", "view"]} for role, name in files.items()},
            runs=[run("fbp", 1), run("osem", 6, subsets=8)],
        )
        for image in results["fbp"], results["osem"]:
            soft, lung, spine = (
                image[48:70, 62:76].mean(),
                image[55:72, 39:51].mean(),
                image[81:86, 63:68].mean(),
            )
            self.assertAlmostEqual(soft, 0.091, delta=0.006)
            self.assertAlmostEqual(lung, 0.037, delta=0.006)
            self.assertAlmostEqual(spine, 0.163, delta=0.02)

    def test_the_mmr_brain_has_no_gap_streaks(self):
        results = self.reconstruct(
            grid=grid([100, 100], [3, 3]),
            data={"prompts": MMR / "prompts_2d.hs", "delayeds": MMR / "delayeds_2d.hs"},
            runs=[run("mlem", 20), run("fbp", 1)],
        )
        prompts, gaps = results["prompts"], results["factors"] == 0
        self.assertAlmostEqual(gaps.mean(), 0.21, delta=0.005)
        self.assertEqual(prompts[gaps].sum(), 0)
        self.assertAlmostEqual(results["background"].sum() / 35320, 1, delta=0.01)
        for label in "mlem", "fbp":
            self.is_an_upright_brain(results[label], 3)
            # A streak is an image that projects less along the gaps than along the lines beside them.
            self.petlab("project", "experiment.json", f"out/{label}/activity.npy", "--out", "lines.npy")
            lines = np.load(self.folder / "lines.npy")
            beside = ndimage.uniform_filter(lines * ~gaps, 9) / ndimage.uniform_filter(1.0 * ~gaps, 9)
            self.assertAlmostEqual(lines[gaps].sum() / beside[gaps].sum(), 1, delta=0.02)

    def test_the_span_11_brain_reconstructs_in_3d(self):
        profiles = []
        for rebin in None, "single-slice":
            volume = self.reconstruct(
                grid=grid([64, 56, 56], [4.0625, 4, 4]),
                data={"prompts": MMR / "prompts_span11.hs", "rebin": rebin},
                runs=[run("osem", 2, subsets=4)],
            )["osem"]
            self.is_an_upright_brain(volume[26:44].sum(0), 4)
            profiles.append(volume.sum((1, 2))[4:-4])
        self.assertGreater(np.corrcoef(profiles)[0, 1], 0.98)
        self.assertGreater(profiles[0][25:35].mean(), 5 * profiles[0][:4].mean())

    def test_smalllong_has_its_hot_spot_in_place(self):
        data = {"prompts": DATA / "sinogram/stir_simulated/smalllong.hs"}
        volume = self.reconstruct(data=data, runs=[run("osem", 3, subsets=8)])["osem"]
        self.assertIn("already been subtracted", self.warnings)
        self.assertEqual(volume.shape, (27, 75, 75))
        # Two more spots lie in other slices.
        image = volume[12:15].sum(0)
        peak = np.unravel_index(image.argmax(), image.shape)
        np.testing.assert_allclose(position_mm(peak, image.shape, 3), [-27, 90], atol=3)

    def test_a_patients_pet_and_ct_run_as_a_phantom_with_pls(self):
        pet, ct = DATA / "nifti/STS_002_PET.nii.gz", DATA / "nifti/STS_002_CT.nii.gz"
        results = self.reconstruct(
            grid=grid([80, 80], [2.75, 2.75]),
            phantom={"activity": {"file": pet, "slice": 22}, "attenuation": ct, "anatomy": ct},
            acquisition={"counts": 2e5, "true_to_background": 2},
            runs=[run("lbfgsb-pc", 40, "pls") | {"penalty": {"name": "pls"}}, run("mlem", 40)],
        )
        truth = results["truth"]
        self.assertAlmostEqual(
            truth.sum() * 2.75**2 / (self.values(pet)[22].sum() * 5.46875**2), 1, delta=1e-3
        )
        errors = {
            label: np.linalg.norm(results[label] - truth) / np.linalg.norm(truth) for label in ("pls", "mlem")
        }
        self.assertLess(errors["pls"], min(0.2, errors["mlem"]))
