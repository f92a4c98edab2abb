"""What Interfile headers state is applied, warned of or refused."""

import numpy as np
import stir
from command import CommandTest
from numpy.testing import assert_allclose, assert_array_equal

IMAGE = np.arange(60.0).reshape(3, 4, 5)


class Interfile(CommandTest):
    def image(self, keys, values=IMAGE):
        stir.write_image(self.folder / "a.hv", values, [3, 2, 2], keys)
        return "a.hv"

    def segments(self, planes, differences, rings):
        """Each plane's value is its place in the file."""
        keys = {"number of rings": rings, "matrix size [4]": len(planes)}
        for key, numbers in [
            ("matrix size [3]", planes),
            ("minimum ring difference per segment", [least for least, _ in differences]),
            ("maximum ring difference per segment", [greatest for _, greatest in differences]),
        ]:
            keys[key] = "{" + ",".join(map(str, numbers)) + "}"
        stir.write_sinogram(self.folder / "a.hs", np.indices([sum(planes), 2, 3])[0], keys)
        return "a.hs"

    def test_a_scale_is_applied_once_under_any_name(self):
        for keys, right in [
            ({"image scaling factor[1]": "{1, 2, 3}"}, IMAGE * np.reshape([1, 2, 3], (3, 1, 1))),
            ({"image scaling factor[1]": 2, "quantification units": 2}, 2 * IMAGE),
            ({"quantification units": 2, "NUD/rescale slope": 2, "NUD/rescale intercept": 0}, 2 * IMAGE),
            ({"data rescale slope": 2, "data rescale offset": -7}, 2 * IMAGE - 7),
            ({"quantification units": "2 Bq/ml"}, 2 * IMAGE),
            ({"quantification units": "1/cm"}, IMAGE),
        ]:
            assert_array_equal(self.values(self.image(keys)), right, str(keys))
            self.assertEqual(self.warnings, "")
        assert_array_equal(
            self.values(self.image({"image scaling factor": 2, "rescale slope": 5})), 2 * IMAGE
        )
        self.assertIn('"rescale slope" disagrees', self.warnings)

    def test_every_data_set_can_be_reached(self):
        sets = np.stack([IMAGE + 100 * index for index in range(4)])
        for keys in [
            {"number of time frames": 2, "number of image data types": 2},
            {"number of respiratory gates": 4},
            {"total number of images": 12},
            {"matrix size [4]": 4},
            {"matrix size [3]": None, "total number of images": 12, "number of time frames": 4},
            {"data offset in bytes[4]": 720},
        ]:
            assert_array_equal(self.values(self.image(keys, sets), "--frame", 3), sets[3], str(keys))
            self.assertEqual(self.warnings, "")

    def test_keys_that_are_not_applied_are_named(self):
        for key, value in [
            ("slice orientation", "coronal"),
            ("gantry tilt (degrees)", 12),
            ("vendor scale factor", 0.5),
            ("image direction", "{-1, 1, 1}"),
            ("start horizontal bed position (mm)", -300),
            ("patient rotation", "left"),
        ]:
            self.values(self.image({key: value}))
            self.assertIn(f'"{key} := {value}" is not', self.warnings)
        idle = {
            "patient name": "Zoë",
            "gantry tilt (degrees)": "0.0",
            "zoom factor": 1,
            "slice orientation": "Transverse",
        }
        self.values(self.image(idle))
        self.assertEqual(self.warnings, "")
        self.values(self.image({"rescale slope": 2, "RESCALE SLOPE": 3}))
        self.assertIn("several values", self.warnings)
        self.refused("data compression", self.image({"data compression": "huffman"}))

    def test_slice_spacing_that_is_in_doubt_is_said(self):
        for keys, spacing_mm, words in [
            ({"centre-centre slice separation (pixels)": 1.5}, 3, ""),
            ({"slice thickness (pixels)": 1.5}, 3, "If they are 1.5 mm apart"),
            ({}, 2, "no slice spacing"),
        ]:
            info = self.info(self.image({"scaling factor (mm/pixel) [3]": None} | keys))
            self.assertEqual(info["voxel_mm"][0], spacing_mm)
            self.assertEqual([words in warning for warning in info["warnings"]], [True] * bool(words))

    def test_a_single_file_is_read_under_any_name(self):
        header = (self.folder / self.image({"data offset in bytes": 1024})).read_bytes()
        (self.folder / "renamed").write_bytes(header.ljust(1024, b"\0") + IMAGE.astype("<f4").tobytes())
        assert_array_equal(self.values("renamed"), IMAGE)

    def test_a_header_may_end_as_dos_text_does(self):
        header = self.folder / self.image({})
        header.write_bytes(header.read_bytes() + b"\x1a \r\n\r\n")
        assert_array_equal(self.values(header), IMAGE)

    def test_trimmed_segments_keep_the_planes_that_one_scanner_has(self):
        direct = [(0, 0), (-1, -1), (1, 1)]
        assert_array_equal(
            self.values(self.segments([8, 5, 5], direct, 8))[:, 0, 0], [*range(1, 7), *range(8, 18)]
        )
        self.assertIn("2 planes that reach beyond", self.warnings)
        merged = self.info(self.segments([11, 7, 7], [(-1, 1), (-4, -2), (2, 4)], 8))
        self.assertEqual([merged["shape"][0], merged["scanner"]["rings"]], [25, 6])
        self.refused("8 rings give it", self.segments([6, 6, 6], direct, 8))

    def test_a_named_scanner_supplies_its_ring_and_its_timing(self):
        lacking = dict.fromkeys(["inner ring diameter (cm)", "number of detectors per ring"])
        for name, mashing, radius_mm, bin_ps, fwhm_ps in [
            ("Siemens mCT", 1, 428, 312, 555),
            ("Discovery 690", 5, 414.5, 445, 550),
            ("Discovery MI4", 13, 380.5, 169, 375.4),
            ("Vision 600", 8, 417, 143.231, 214),
        ]:
            keys = {"originating system": name, "matrix size [5]": 3, "TOF mashing factor": mashing}
            stir.write_sinogram(self.folder / "a.hs", np.ones((3, 1, 2, 3)), keys | lacking)
            scanner = self.info("a.hs")["scanner"]
            found = [scanner["radius_mm"], scanner["tof"]["bin_mm"] / 0.149896, scanner["tof"]["fwhm_ps"]]
            assert_allclose(found, [radius_mm, bin_ps, fwhm_ps])
        for keys in {"originating system": "SAFIRDualRingPrototype"}, {"name of crystal map": "map.txt"}:
            stir.write_sinogram(self.folder / "a.hs", np.ones((1, 2, 3)), keys)
            self.refused("only Cylindrical", "a.hs")
