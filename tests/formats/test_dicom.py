"""DICOM's geometry, order, scales and compression, in files that pydicom writes."""

import base64
import io
import itertools
import struct

import numpy as np
import pydicom
from command import CommandTest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from pydicom import uid
from pydicom.pixels import apply_modality_lut
from test_interchange import ORIGIN_MM, VOLUME, VOXEL_MM, dicom, item, write_series

AXIAL = [1, 0, 0, 0, 1, 0]
# libjpeg-turbo 3.1 wrote these of CUBES, with predictors 1 and 6. The first difference is the greatest.
CUBES = np.concatenate([[0, 32768], np.arange(2, 30) ** 3 * 2749 % 65536]).reshape(5, 6)
TURBO = [
    "/9j/4AAQSkZJRgABAQAAAQABAAD/wwALEAAFAAYBAREA/8QAGAABAQEBAQAAAAAAAAAAAAAADw4NDBD/2gAIAQEAAQAA96V54wGDVAPC"
    "O94U8PWxdo1XhPCXmxILEDh1nfbvk1FLaXo1DecYMT4rf83crxYC6SWYmGPrSm5Mf//Z",
    "/9j/4AAQSkZJRgABAQAAAQABAAD/wwALEAAFAAYBAREA/8QAGAABAQADAAAAAAAAAAAAAAAADw4MDRD/2gAIAQEABgAA7pXnjAYNUA8I"
    "z3ibfrJ7YDrJ5XTabEgOoT10rZKe+FGqpeh66rF5KVHROi5xXiwKzMnyKb1tFkWgf//Z",
]


def lossless_jpeg(image, precision, predictor, restart_rows=0, dropped_bits=0):
    """Every difference's length has a code of five bits."""

    def segment(marker, body):
        return struct.pack(">HH", marker, len(body) + 2) + body

    def coded(rows):
        bits = ""
        for (y, x), value in np.ndenumerate(rows):
            a, b, c = rows[y, x - 1], rows[y - 1, x], rows[y - 1, x - 1]
            inner = [a, b, c, a + b - c, a + (b - c) // 2, b + (a - c) // 2, (a + b) // 2][predictor - 1]
            guess = inner if x and y else a if x else b if y else 2 ** (precision - dropped_bits - 1)
            change = int(value - guess + 32767) % 65536 - 32767
            length = abs(change).bit_length()
            bits += f"{length:05b}" + (
                f"{(change - (change < 0)) % 2**length:0{length}b}" * (0 < length < 16)
            )
        bits += "1" * (-len(bits) % 8)
        return int(bits, 2).to_bytes(len(bits) // 8, "big").replace(b"\xff", b"\xff\0")

    samples, step = (image.astype(int) % 2**precision) >> dropped_bits, restart_rows or len(image)
    parts = [
        coded(samples[y : y + step]) + bytes([255, 0xD0 + y // step % 8]) for y in range(0, len(image), step)
    ]
    return (
        b"\xff\xd8"
        + segment(0xFFC3, struct.pack(">BHH4B", precision, *image.shape, 1, 1, 0x11, 0))
        + segment(0xFFC4, bytes([0, 0, 0, 0, 0, 17, *[0] * 11, *range(17)]))
        + segment(0xFFDD, struct.pack(">H", restart_rows * image.shape[1]))
        + segment(0xFFDA, bytes([1, 1, 0, predictor, 0, dropped_bits]))
        + b"".join(parts)[:-2]
        + b"\xff\xd9"
    )


def value_map(unit="Bq/ml", first=0, last=32767, **rule):
    made = item(MeasurementUnitsCodeSequence=[item(CodeValue=unit)])
    made.update({f"RealWorldValue{name}": value for name, value in rule.items()})
    made.add_new("RealWorldValueFirstValueMapped", "SS", first)
    made.add_new("RealWorldValueLastValueMapped", "SS", last)
    return made


class DicomTest(CommandTest):
    def written(self, pixels, *syntax, **elements):
        dicom(self.folder / "a.dcm", pixels, *syntax, **elements)
        return "a.dcm"

    def is_the_volume(self, file, *flags, times=1):
        assert_allclose(self.values(file, *flags), times * VOLUME)
        info = self.info(file, *flags)
        assert_allclose([info["voxel_mm"], info["origin_mm"]], [VOXEL_MM, ORIGIN_MM], atol=1e-9)


class Geometry(DicomTest):
    def test_a_stack_lies_along_its_normal_by_its_signed_spacing(self):
        for x, y, sign, in_detector in itertools.product([1, -1], [1, -1], [1, -1], [True, False]):
            z = x * y * sign
            corner = np.array(ORIGIN_MM) + (np.array([z, y, x]) < 0) * (np.array(VOLUME.shape) - 1) * VOXEL_MM
            place = {
                "ImagePositionPatient": list(corner[::-1]),
                "ImageOrientationPatient": [x, 0, 0, 0, y, 0],
            }
            place = {"DetectorInformationSequence": [item(**place)]} if in_detector else place
            sizes = {"PixelSpacing": [2, 1.5], "SpacingBetweenSlices": 3 * sign, "SliceThickness": 9}
            self.is_the_volume(self.written(VOLUME[::z, ::y, ::x], Modality="NM", **place, **sizes))

    def test_a_negative_spacing_needs_no_position(self):
        file = self.written(VOLUME[::-1], PixelSpacing=[2, 1.5], SpacingBetweenSlices=-3)
        assert_array_equal(self.values(file), VOLUME)

    def test_listed_offsets_place_the_slices(self):
        place = {
            "ImagePositionPatient": [10, -20, 39],
            "ImageOrientationPatient": AXIAL,
            "PixelSpacing": [2, 1.5],
        }
        dose = {"GridFrameOffsetVector": [0, -3, -6, -9], "DoseGridScaling": 0.5}
        self.is_the_volume(self.written(2 * VOLUME[::-1], **place, **dose))

    def test_what_is_assumed_or_is_no_volume_is_said(self):
        assert_array_equal(self.values(self.written(VOLUME[:, ::-1], PixelSpacing=[-2, 1.5])), VOLUME)
        self.assertRegex(self.warnings, "spacing is negative(.|\n)*how far apart")
        self.refused("SPECT projections", self.written(VOLUME, AngularViewVector=[1, 2, 3, 4]))


class Order(DicomTest):
    def test_gates_of_a_nuclear_medicine_file(self):
        frames = np.random.default_rng(1).permutation(list(np.ndindex(3, 4)))
        file = self.written(
            np.stack([(gate + 1) * VOLUME[z] for gate, z in frames]),
            TimeSlotVector=(frames[:, 0] + 1).tolist(),
            SliceVector=(frames[:, 1] + 1).tolist(),
            DetectorInformationSequence=[
                item(ImagePositionPatient=ORIGIN_MM[::-1], ImageOrientationPatient=AXIAL)
            ],
            PixelSpacing=[2, 1.5],
            SpacingBetweenSlices=3,
        )
        for gate in range(3):
            self.is_the_volume(file, "--frame", gate, times=gate + 1)

    def test_frames_of_an_enhanced_file_by_any_one_tag(self):
        nights = ["20201231235900", "20210101000100", "20210101000300.5+0100"]
        for group, tag, values in [
            ("FrameContent", "TemporalPositionIndex", [1, 2, 3]),
            ("FrameContent", "FrameReferenceDateTime", nights),
            ("FrameContent", "FrameAcquisitionDateTime", nights),
            ("FrameContent", "DimensionIndexValues", [[1, 1], [1, 2], [1, 3]]),
            ("CardiacSynchronization", "NominalCardiacTriggerDelayTime", [0.0, 90.0, 180.0]),
            ("RespiratorySynchronization", "NominalPercentageOfRespiratoryPhase", [0.0, 30.0, 60.0]),
        ]:
            place = {"PlanePositionSequence": [item(ImagePositionPatient=[0, 0, 0])]}
            own = [item(**place, **{f"{group}Sequence": [item(**{tag: values[t]})]}) for t in (2, 0, 1)]
            file = self.written(VOLUME[[2, 0, 1]], PerFrameFunctionalGroupsSequence=own)
            for frame in range(2):
                assert_array_equal(self.values(file, "--frame", frame), VOLUME[frame], tag)

    def test_frames_of_a_series_by_any_one_tag(self):
        for number, tags in enumerate(
            [
                {"TriggerTime": [0, 90], "AcquisitionTime": ["120001", "120000"]},
                {"FrameReferenceTime": [900, 1000]},
                {"ImageIndex": [1, 5]},
                {"TemporalPositionIdentifier": [9, 10]},
                {"AcquisitionDate": ["20200229", "20200301"], "AcquisitionTime": ["2359", "000100.25"]},
                {},
            ]
        ):
            for t in range(2):
                own = {tag: values[t] for tag, values in tags.items()} | {"ImagePositionPatient": [0, 0, 0]}
                dicom(self.folder / f"{number}/{1 - t}", VOLUME[t], InstanceNumber=2 - t, **own)
            assert_array_equal(self.values(number), VOLUME[0 if tags else 1], str(tags))
            self.assertEqual("order of their instance numbers" in self.warnings, not tags)


class Scales(DicomTest):
    def test_real_world_maps(self):
        table = np.sqrt(np.arange(100.0))
        pieces = [
            value_map(first=1, last=100, LUTData=list(table)),
            value_map(first=101, Slope=2, Intercept=1),
        ]
        maps = [value_map("g/ml{SUVbw}", Slope=9, Intercept=0), *pieces]
        file = self.written(VOLUME, RealWorldValueMappingSequence=maps, RescaleSlope=7, RescaleIntercept=0)
        assert_allclose(self.values(file), np.where(VOLUME > 100, 2 * VOLUME + 1, np.sqrt(VOLUME - 1)), 1e-6)
        self.assertEqual(self.info(file)["unit"], "Bq/ml")

    def test_each_frame_has_its_own_map(self):
        own = [item(RealWorldValueMappingSequence=[value_map(Slope=2.0**-z, Intercept=0)]) for z in range(4)]
        pixels = VOLUME * 2 ** np.arange(4)[:, None, None]
        assert_array_equal(self.values(self.written(pixels, PerFrameFunctionalGroupsSequence=own)), VOLUME)

    def test_a_calibrated_rescale_is_applied_once_and_a_contrary_map_is_warned_of(self):
        for slope in 3, 5:
            maps = {"RealWorldValueMappingSequence": [value_map(Slope=slope, Intercept=0)]}
            file = self.written(VOLUME, RescaleSlope=3, RescaleIntercept=0, Units="BQML", **maps)
            assert_array_equal(self.values(file), 3 * VOLUME)
            self.assertEqual("The rescale was used" in self.warnings, slope == 5)

    def test_a_modality_table_as_pydicom_applies_it(self):
        for syntax in uid.ImplicitVRLittleEndian, uid.ExplicitVRLittleEndian, uid.ExplicitVRBigEndian:
            table = item(ModalityLUTType="US")
            table.add_new("LUTDescriptor", "SS", [120, -60, 16])
            table.add_new("LUTData", "US", [4 * n * n for n in range(120)])
            file = self.written(VOLUME - 100, syntax, ModalityLUTSequence=[table])
            expected = apply_modality_lut((VOLUME - 100).astype(np.int16), item(ModalityLUTSequence=[table]))
            assert_array_equal(self.values(file), expected)


class LosslessJpeg(DicomTest):
    def packed(self, streams, shape, bits, signed=False):
        dataset = pydicom.dcmread(self.folder / self.written(np.zeros(shape), uid.JPEGLossless))
        dataset.update({"BitsStored": bits, "HighBit": bits - 1, "PixelRepresentation": int(signed)})
        dataset.PixelData = pydicom.encaps.encapsulate(streams, fragments_per_frame=2, has_bot=signed)
        dataset.save_as(self.folder / "a.dcm")
        return "a.dcm"

    def test_what_libjpeg_turbo_wrote(self):
        file = self.packed([base64.b64decode(stream) for stream in TURBO], (2, 5, 6), 16)
        assert_array_equal(self.values(file), [CUBES, CUBES])

    def test_every_predictor_with_restarts_and_dropped_bits(self):
        image = np.random.default_rng(2).integers(0, 64, (20, 7)) * 4
        streams = [lossless_jpeg(image, 8, *way) for way in itertools.product(range(1, 8), [0, 2], [0, 2])]
        for stream in streams:
            assert_array_equal(Image.open(io.BytesIO(stream)), image, "Pillow checks the test's encoder")
        assert_array_equal(self.values(self.packed(streams, (28, 20, 7), 8)), [image] * 28)

    def test_signed_values(self):
        for bits in 12, 16:
            image = np.random.default_rng(bits).integers(-(2 ** (bits - 1)), 2 ** (bits - 1), (9, 7))
            streams = [lossless_jpeg(image, bits, predictor) for predictor in range(1, 8)]
            assert_array_equal(self.values(self.packed(streams, (7, 9, 7), bits, signed=True)), [image] * 7)

    def test_damage_is_refused(self):
        stream = lossless_jpeg(CUBES, 16, 1)
        self.refused("ends early", self.packed([stream[:-12] + b"\xff\xd9"], (5, 6), 16))
        self.refused("does not fit", self.packed([stream], (6, 5), 16))
        self.refused("JPEG 2000", self.written(VOLUME, uid.JPEG2000Lossless))


class Suv(DicomTest):
    def suv(self, drug=None, **changes):
        """70 kg and 350 MBq make a factor of 1/5000 before decay, and the half-life is an hour."""
        usual = {
            "RadionuclideTotalDose": 350e6,
            "RadionuclideHalfLife": 3600,
            "RadiopharmaceuticalStartTime": "0900",
        }
        elements = {"Units": "BQML", "PatientWeight": 70, "DecayCorrection": "START"}
        elements |= {"SeriesDate": "20200301", "SeriesTime": "100000", "AcquisitionDate": "20200301"}
        elements |= {
            "AcquisitionTime": "110000",
            "RadiopharmaceuticalInformationSequence": [item(**usual | (drug or {}))],
        }
        write_series(self.folder / "pet", **elements | changes)
        return self.info("pet")["suv"]

    def test_the_dose_decays_to_the_time_that_the_image_refers_to(self):
        dated = "RadiopharmaceuticalStartDateTime"
        for half_lives, words, suv in [
            (1, "start of the scan", self.suv()),
            (2, "start of the scan", self.suv(SeriesTime="170000")),
            (0, "to the injection", self.suv(DecayCorrection="ADMIN")),
            (2.5, "middle of the frame", self.suv(DecayCorrection="NONE", ActualFrameDuration=3_600_000)),
            (1, "350.0 MBq", self.suv({"RadionuclideTotalDose": 350})),
            (2, "within a day", self.suv({"RadiopharmaceuticalStartTime": "2300"}, SeriesTime="0100")),
            (1, "within a day", self.suv({dated: "20200302090000"})),
            (0.5, "2880.0 min", self.suv({dated: "20200228100000", "RadionuclideHalfLife": 4 * 86400})),
        ]:
            self.assertAlmostEqual(suv["factor"] * 5000, 2**half_lives, msg=suv["basis"])
            self.assertIn(words, suv["basis"])

    def test_nothing_is_made_up(self):
        self.assertEqual([self.suv(PatientWeight=0), self.suv(Units="CNTS")], [None, None])
