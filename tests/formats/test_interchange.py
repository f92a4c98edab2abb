"""Files written by other programs, read by us; and ours, read by them."""

import gzip
import itertools

import nibabel as nib
import numpy as np
import pydicom
from command import CommandTest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps
from pydicom import uid
from scipy.io import savemat

# z, y, x: towards the head, the back and the left.
VOLUME = np.random.default_rng(1).integers(1, 200, (4, 6, 8)).astype(np.float32)
VOXEL_MM, ORIGIN_MM = [3.0, 2.0, 1.5], [30.0, -20.0, 10.0]
AFFINE = np.array([[-1.5, 0, 0, -10], [0, -2, 0, 20], [0, 0, 3, 30], [0, 0, 0, 1]])


def item(**elements):
    dataset = pydicom.Dataset()
    dataset.update(elements)
    return dataset


def dicom(path, pixels, syntax=uid.ExplicitVRLittleEndian, **elements):
    usual = {
        "SOPClassUID": uid.PositronEmissionTomographyImageStorage,
        "Modality": "PT",
        "SeriesInstanceUID": "1.2",
    }
    dataset = item(**usual | elements)
    dataset.set_pixel_data(pixels.astype(np.int16), "MONOCHROME2", 16)
    if syntax == uid.RLELossless:
        dataset.compress(syntax)
    elif syntax == uid.ExplicitVRBigEndian:
        dataset.PixelData = pixels.astype(">i2").tobytes()
    elif syntax.is_compressed:
        dataset.PixelData = pydicom.encaps.encapsulate([b"\xff\xd8\xff\xd9"])
    dataset.file_meta.TransferSyntaxUID = syntax
    path.parent.mkdir(exist_ok=True)
    pydicom.dcmwrite(path, dataset, enforce_file_format=True)


def write_series(folder, syntax=uid.ExplicitVRLittleEndian, slices=range(4), prefix="", **elements):
    """Rows run backwards, each slice has its own scale, and the names are out of order."""
    for z in slices:
        place = {
            "ImagePositionPatient": [20.5, -20, 30 + 3 * z],
            "ImageOrientationPatient": [-1, 0, 0, 0, 1, 0],
        }
        scale = {
            "RescaleSlope": 2.0**-z,
            "RescaleIntercept": 100,
            "PixelSpacing": [2, 1.5],
            "SliceThickness": 9,
        }
        pixels = (VOLUME[z, :, ::-1] - 100) * 2**z
        dicom(folder / f"{prefix}{(3 * z + 1) % 4}", pixels, syntax, **place, **scale, **elements)


class Interchange(CommandTest):
    def is_the_volume(self, file, *flags):
        assert_allclose(self.values(file, *flags), VOLUME, atol=0.01, err_msg=str(file))
        info = self.info(file, *flags)
        assert_allclose([info["voxel_mm"], info["origin_mm"]], [VOXEL_MM, ORIGIN_MM], atol=1e-4)

    def test_nifti_in_every_orientation_version_and_byte_order(self):
        kinds = itertools.cycle(
            itertools.product([nib.Nifti1Image, nib.Nifti2Image, nib.Nifti1Pair], "<>", "sq")
        )
        for order, signs in itertools.product(
            itertools.permutations(range(3)), itertools.product([1, -1], repeat=3)
        ):
            turned = nib.Nifti1Image(VOLUME.T, AFFINE).as_reoriented(np.array([order, signs]).T)
            kind, byte_order, form = next(kinds)
            image = kind(turned.get_fdata(), None, kind.header_class(endianness=byte_order))
            (image.set_sform if form == "s" else image.set_qform)(turned.affine, code=1)
            image.set_data_dtype(np.int16)
            name = ("a.hdr" if kind is nib.Nifti1Pair else "a.nii") + (".gz" if signs[0] > 0 else "")
            for old in self.folder.glob("a.*"):
                old.unlink()
            nib.save(image, self.folder / name)
            self.is_the_volume(name)

    def test_nifti_frames_units_and_nan(self):
        frames = np.stack([np.where(VOLUME > 100, np.nan, VOLUME).T, VOLUME.T], -1)
        image = nib.Nifti1Image(frames, np.diag([1e-3, 1e-3, 1e-3, 1]) @ AFFINE)
        image.header.set_xyzt_units("meter")
        nib.save(image, self.folder / "a.nii")
        self.is_the_volume("a.nii", "--frame", 1)
        assert_array_equal(self.values("a.nii"), np.where(VOLUME > 100, 0, VOLUME))
        self.assertRegex(self.warnings, "first of 2 frames(.|\n)*NaN")

    def test_dicom_series_in_every_encoding(self):
        for syntax in [*uid.UncompressedTransferSyntaxes, uid.RLELossless]:
            write_series(self.folder / syntax, syntax)
            self.is_the_volume(syntax)

    def test_enhanced_dicom(self):
        shared = item(
            PixelMeasuresSequence=[item(PixelSpacing=[2, 1.5])],
            PlaneOrientationSequence=[item(ImageOrientationPatient=[1, 0, 0, 0, 1, 0])],
        )
        order = [2, 0, 3, 1]
        own = [
            item(
                PlanePositionSequence=[item(ImagePositionPatient=[10, -20, 30 + 3 * z])],
                PixelValueTransformationSequence=[item(RescaleSlope=2.0**-z, RescaleIntercept=0)],
            )
            for z in order
        ]
        pixels = np.stack([VOLUME[z] * 2**z for z in order])
        for syntax in [*uid.UncompressedTransferSyntaxes, uid.RLELossless]:
            groups = {"SharedFunctionalGroupsSequence": [shared], "PerFrameFunctionalGroupsSequence": own}
            dicom(self.folder / "enhanced", pixels, syntax, **groups)
            self.is_the_volume("enhanced")

    def test_dicom_folders_that_need_a_choice_or_a_mend(self):
        write_series(self.folder / "both")
        write_series(self.folder / "both", prefix="ct", Modality="CT", SeriesInstanceUID="1.3")
        (self.folder / "both/README.txt").write_text("Not an image.")
        self.refused('"CT" (4 × 6 × 8), "PT"', "both")
        self.is_the_volume("both", "--variable", "PT")
        write_series(self.folder / "gap", slices=[0, 1, 3])
        self.refused("unevenly spaced", "gap")
        write_series(self.folder / "jpeg", uid.JPEGBaseline8Bit)
        self.refused("lossy JPEG", "jpeg")

    def test_numpy_and_matlab_arrays_of_every_type(self):
        for kind, order in itertools.product(["u1", "<i2", ">u2", ">i4", "<u8", "<f2", ">f4", "<f8"], "CF"):
            array = np.asarray(VOLUME.astype(kind), order=order)
            np.save(self.folder / "a.npy", array)
            np.savez_compressed(self.folder / "a.npz", size=2.0, image=array)
            savemat(self.folder / "5.mat", {"note": "text", "image": array}, do_compression=order == "F")
            for file in ["a.npy", "a.npz", "5.mat"]:
                assert_array_equal(self.values(file), VOLUME)
        savemat(self.folder / "4.mat", {"size": 2.0, "image": VOLUME[0]}, format="4")
        assert_array_equal(self.values("4.mat"), VOLUME[0])
        np.save(self.folder / "objects.npy", np.array([{}]))
        self.refused("pickled", "objects.npy")

    def test_raw_binary(self):
        (self.folder / "a.bin").write_bytes(bytes(7) + VOLUME.astype(">u2").tobytes())
        self.refused("raw", "a.bin")
        self.refused("need 768 bytes, but it has 391", "a.bin", "--raw", "4,6,8")
        flags = ["--raw", "4,6,8", "--type", "uint16", "--big-endian", "--offset", 7]
        assert_array_equal(self.values("a.bin", *flags), VOLUME)

    def test_pictures(self):
        grey = Image.fromarray(VOLUME[0].astype(np.uint8))
        colour = Image.fromarray(VOLUME[:3].transpose(1, 2, 0).astype(np.uint8))
        for picture in [grey, grey.convert("LA"), grey.convert("P"), colour, colour.convert("RGBA")]:
            picture.save(self.folder / "a.png")
            assert_allclose(self.values("a.png"), picture.convert("L"), atol=0.51)
        Image.fromarray((VOLUME[0] * 300).astype(np.uint16)).save(self.folder / "a.png")
        assert_array_equal(self.values("a.png"), VOLUME[0] * 300)
        for turn, picture in zip(range(1, 9), itertools.cycle([grey, colour])):
            exif = Image.Exif()
            exif[0x112] = turn
            picture.resize((43, 30)).save(
                self.folder / "a.jpg", exif=exif, quality=95, progressive=turn % 3 == 0
            )
            with Image.open(self.folder / "a.jpg") as saved:
                assert_allclose(self.values("a.jpg"), ImageOps.exif_transpose(saved).convert("L"), atol=2)

    def test_the_content_decides_the_format(self):
        np.save(self.folder / "a.npy", VOLUME)
        (self.folder / "a.nii").write_bytes(gzip.compress((self.folder / "a.npy").read_bytes()))
        assert_array_equal(self.values("a.nii"), VOLUME)

    def test_other_programs_read_our_images(self):
        write_series(self.folder / "series")
        for name in ["a.nii", "a.nii.gz", "a.hv"]:
            self.petlab("convert", "series", name)
            self.is_the_volume(name)
        for name in ["a.nii", "a.nii.gz"]:
            image = nib.Nifti1Image.from_filename(self.folder / name)
            assert_array_equal(image.get_fdata(), VOLUME.T)
            assert_allclose([image.get_sform(), image.get_qform()], [AFFINE, AFFINE], atol=1e-6)
            self.assertEqual(image.header.get_zooms(), (1.5, 2, 3))
            self.assertEqual(image.header.get_xyzt_units()[0], "mm")
        # The gantry's z runs towards the feet.
        assert_array_equal(np.fromfile(self.folder / "a.v", "<f4"), VOLUME[::-1].ravel())
        for name in ["a.png", "a.csv"]:
            self.petlab("convert", "series", name, "--slice", 1)
            assert_allclose(self.values(name), VOLUME[1], atol=0.002)
        assert_array_equal(np.loadtxt(self.folder / "a.csv", delimiter=","), VOLUME[1])
        with Image.open(self.folder / "a.png") as picture:
            assert_allclose(np.asarray(picture) / 65535, VOLUME[1] / VOLUME[1].max(), atol=1e-4)
