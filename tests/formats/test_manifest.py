"""Every public sample against the values that its manifest states."""

import json

import numpy as np
from command import DATA, CommandTest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import center_of_mass

MANIFEST = json.loads((DATA / "manifest.json").read_text())


def entries(*endings):
    return [entry for entry in MANIFEST["files"] if entry["file"].endswith(endings)]


class Manifest(CommandTest):
    def check(self, values, facts):
        """`values` has the manifest's axes."""
        values = values.astype(float)
        self.assertEqual(list(values.shape), facts["shape"])
        assert_allclose(
            [values.min(), values.max(), values.sum()], [facts[k] for k in ("min", "max", "sum")], 1e-6
        )
        if "centre_of_mass" in facts:
            assert_allclose(center_of_mass(values), facts["centre_of_mass"], atol=1e-4)
        if "values" in facts:
            assert_array_equal(values, facts["values"])

    def test_every_file_is_of_a_kind_that_is_checked(self):
        checked = entries(".npy", ".npz", ".mat", ".nii", ".nii.gz", ".dcm", ".hv", ".v", ".hs", ".s")
        self.assertEqual(checked, MANIFEST["files"])

    def test_numpy(self):
        for entry in entries(".npy"):
            self.check(self.values(DATA / entry["file"]), entry["facts"])
        for entry in entries(".npz"):
            for name, facts in entry["arrays"].items():
                self.check(self.values(DATA / entry["file"], "--variable", name), facts)

    def test_matlab(self):
        for entry in entries(".mat"):
            for name, facts in entry["variables"].items():
                if entry["mat_version"] == "7.3":
                    self.refused("-v7", DATA / entry["file"], "--variable", name)
                elif isinstance(facts, str) or 0 in facts["shape"]:
                    self.refused("no array of real numbers", DATA / entry["file"], "--variable", name)
                else:
                    self.check(self.values(DATA / entry["file"], "--variable", name), facts)

    def test_nifti(self):
        for entry in entries(".nii", ".nii.gz"):
            facts = entry["facts"]
            mirrored = [axis for axis in range(3) if facts["axis_codes"][axis] != "LPS"[axis]]
            self.check(
                np.flip(self.values(DATA / entry["file"]).T, mirrored), entry.get("first_frame", facts)
            )
            assert_allclose(self.info(DATA / entry["file"])["voxel_mm"][::-1], facts["voxel_mm"], 1e-6)

    def test_dicom_files(self):
        for entry in entries(".dcm"):
            facts, info = entry["facts"], self.info(DATA / entry["file"])
            self.check(self.values(DATA / entry["file"]), facts)
            self.assertEqual(info["voxel_mm"], facts["pixel_spacing_row_column_mm"])
            self.assertEqual(info["origin_mm"], facts["position"] and facts["position"][::-1])

    def test_dicom_series(self):
        for folder, facts in MANIFEST["dicom_series"].items():
            self.check(self.values(DATA / folder).T, facts)
            assert_allclose(self.info(DATA / folder)["voxel_mm"][::-1], facts["voxel_mm"], 1e-6)

    def test_a_pet_is_the_same_from_dicom_and_nifti(self):
        files = DATA / "dicom/ibsi_sts002_pet", DATA / "nifti/STS_002_PET.nii.gz"
        assert_allclose(*map(self.values, files), atol=1e-5)
        assert_allclose(*(self.info(file)["origin_mm"] for file in files), atol=1e-3)

    def test_interfile_images(self):
        for entry in entries(".hv"):
            self.check(self.values(DATA / entry["file"]).T, entry["facts"])
            assert_allclose(self.info(DATA / entry["file"])["voxel_mm"][::-1], entry["facts"]["voxel_mm"])

    def test_interfile_sinograms(self):
        for entry in entries(".hs"):
            if entry.get("header_only"):
                self.refused("is missing", DATA / entry["file"])
                continue
            values = self.values(DATA / entry["file"])
            values = values.reshape(-1, *values.shape[-2:])
            for segment in sorted(map(int, entry["segments"]), key=lambda number: (abs(number), number)):
                facts = entry["segments"][str(segment)]
                self.check(values[: facts["shape"][0]], facts)
                values = values[facts["shape"][0] :]
            self.assertEqual(values.size, 0)
