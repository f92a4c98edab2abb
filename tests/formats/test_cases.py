"""Inputs from public bug reports, each against the value or the message that its expected.json asks for."""

import json
import shutil

import numpy as np
import stir
from command import DATA, CommandTest
from numpy.testing import assert_allclose

CASES = DATA / "cases"
# These have a file of their own.
ELSEWHERE = ("dicom_", "scale_dicom_", "octave_", "factors_", "dead_ring_")


def central_means(test, radius_mm, slices=None):
    """Runs the case's experiment, and gives the mean near the axis in each of `slices`."""
    job = json.loads((test.folder / "job.json").read_text())
    image = test.reconstruct(**job)["osem"]
    y, x = (np.indices(image.shape[-2:]) - (image.shape[-1] - 1) / 2) * job["grid"]["voxel_mm"][-1]
    means = image[..., np.hypot(x, y) < radius_mm].mean(-1)
    return means if slices is None else means[slices]


def converted_map(test):
    test.petlab("convert", "mu.nii.gz", "mu.hv")
    return central_means(test, 55)


def hot_voxel(test):
    test.petlab("convert", "image.hv", "out.nii")
    return stir.positions(*stir.read_nifti(test.folder / "out.nii"))[-1]


def exported_shape(test):
    test.petlab("project", "e.json", "i.npy", "--out", "x.hs")
    info = test.info("x.hs")
    return [*info["shape"], info["scanner"]["ring_spacing_mm"]]


def origin_on_odd_grid(test):
    """STIR's x and y origin. The plain export comes last, for its warning."""
    command = ["convert", "i.npy", "x.hv", "--voxel-mm", "8,8,8"]
    test.petlab(*command, "--odd-grid")
    test.assertEqual(test.warnings, "")
    values, to_lps = stir.read_image(test.folder / "x.hv")
    test.petlab(*command)
    return (to_lps @ [*np.array(values.shape) // 2, 1])[:2]


def info(file, *paths, flags=()):
    def measure(test):
        facts = test.info(file, *flags)
        test.warnings = "\n".join(facts["warnings"])
        found = []
        for path in paths:
            value = facts
            for name in path.split("."):
                value = value[name]
            found.append(value)
        return np.hstack(found)

    return measure


def refusal(*command):
    def measure(test):
        test.petlab(*command, status=2)
        return []

    return measure


# For each case: what is measured, its right value, and words of each warning or of the refusal.
TABLE = {
    "axes_hv_head_first": (hot_voxel, [5, -4, -9], None),
    "axes_nifti_mu_beside_sinogram": (lambda test: central_means(test, 25, 10), 1, None),
    "ecat921_radius": (info("t.hs", "scanner.radius_mm", "scanner.first_view_deg"), [419.5, 3.28125], None),
    "geometry_blocks_neurolf": (refusal("info", "header.hs"), [], "scanner geometry is BlocksOnCylindrical"),
    "geometry_generic_map": (refusal("run", "job.json", "--out", "out"), [], "scanner geometry is Generic"),
    "hs_export_loses_planes": (exported_shape, [5, 16, 16, 4], None),
    "hv_export_even_grid": (origin_on_odd_grid, [0, 0], "ray-tracing projector will refuse it"),
    "place_castor_zero_offset": (lambda test: central_means(test, 55), 1, "offsets are 0"),
    "place_converted_by_petlab": (converted_map, 1, "head first and supine"),
    "place_z_offset_ignored": (lambda test: central_means(test, 25, slice(8, 13)), [1] * 5, None),
    "refused_single_file_interfile": (info("one.i33", "shape", "min", "max"), [4, 8, 8, -1000, 1000], None),
    "refused_trimmed_planes": (info("tr.hs", "shape", "scanner.rings"), [16, 48, 41, 6], "trimmed"),
    "scale_medcon_interfile": (info("h.h33", "min", "max"), [-1000, 1000], None),
    "sets_medcon_dynamic": (
        info("dyn.h33", "shape", "frames"),
        [4, 8, 8, 3],
        "no slice spacing|first of 3 frames",
    ),
    "sets_parametric_image": (info("par.hv", "min", "max", flags=["--frame", 1]), [5, 5], None),
    "sets_two_offsets": (info("a.hs", "min", "max", flags=["--frame", 1]), [7, 7], None),
    "signa_tof_template": (
        info("header.hs", "scanner.tof.bins", "scanner.tof.bin_mm", "scanner.tof.fwhm_ps"),
        [27, 25.371, 390],
        None,
    ),
    "thickness_gate_h33": (info("image.h33", "voxel_mm"), [4, 4, 4], "in pixels or in mm"),
    "thickness_stir_ahv": (info("image.ahv", "voxel_mm"), [3.375, 4.5, 4.5], None),
}


class Cases(CommandTest):
    def test_every_case_is_checked(self):
        self.assertEqual(
            {path.name for path in CASES.iterdir() if not path.name.startswith(ELSEWHERE)}, set(TABLE)
        )

    def test_each_gives_its_right_value_or_says_why_not(self):
        scratch = self.folder
        for name, (measure, right, words) in TABLE.items():
            with self.subTest(name):
                self.folder = scratch / name
                self.folder.mkdir()
                for path in (CASES / name).iterdir():
                    shutil.copyfile(path, self.folder / path.name)
                found = measure(self)
                is_reconstruction = (self.folder / "out").exists()
                assert_allclose(found, right, rtol=0.02 if is_reconstruction else 1e-4)
                # What measured data are not corrected for is always said.
                said = [line for line in self.warnings.splitlines() if "Not corrected for" not in line]
                wanted = words.split("|") if words else []
                self.assertEqual(len(said), len(wanted), said)
                for part, line in zip(wanted, said, strict=True):
                    self.assertIn(part, line)
