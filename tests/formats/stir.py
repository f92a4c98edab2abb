"""Interfile as STIR writes and understands it, independently of petlab."""

# Much of nibabel has no type annotations.
# mypy: allow-untyped-calls

import re
from pathlib import Path

import nibabel as nib
import numpy as np
from numpy.typing import NDArray

# What multiplies gantry x, y and z to give left, posterior and superior.
SIGNS = {"HFS": (1, 1, -1), "HFP": (-1, -1, -1), "FFS": (-1, 1, 1), "FFP": (1, -1, 1)}
Keys = dict[str, object]


def position_keys(position: str) -> Keys:
    return {
        "patient orientation": "head_in" if position[0] == "H" else "feet_in",
        "patient rotation": "supine" if position[2] == "S" else "prone",
    }


def write(path: Path, values: NDArray[np.floating], keys: Keys) -> None:
    """A key whose value is None is left out."""
    data = path.with_suffix(path.suffix + ".raw")
    values.astype("<f4").tofile(data)
    usual = {"name of data file": data.name, "imagedata byte order": "LITTLEENDIAN", "number format": "float"}
    lines = [f"{key} := {value}" for key, value in (usual | keys).items() if value is not None]
    path.write_text("\n".join(["!INTERFILE :=", *lines, "!END OF INTERFILE :=", ""]))


def write_image(path: Path, values: NDArray[np.floating], voxel_mm: list[float], keys: Keys) -> None:
    usual: Keys = {}
    for axis in 1, 2, 3:
        usual[f"matrix size [{axis}]"] = values.shape[-axis]
        usual[f"scaling factor (mm/pixel) [{axis}]"] = voxel_mm[-axis]
    write(path, values, usual | keys)


def write_sinogram(path: Path, values: NDArray[np.floating], keys: Keys) -> None:
    """Direct planes 8 mm apart with bins of 6 mm, unless `keys` say otherwise."""
    planes, views, bins = values.shape[-3:]
    usual: Keys = {
        "matrix axis label [1]": "tangential coordinate",
        "matrix size [1]": bins,
        "matrix axis label [2]": "view",
        "matrix size [2]": views,
        "matrix axis label [3]": "axial coordinate",
        "matrix size [3]": f"{{{planes}}}",
        "matrix axis label [4]": "segment",
        "matrix size [4]": 1,
        "minimum ring difference per segment": "{0}",
        "maximum ring difference per segment": "{0}",
        "number of rings": planes,
        "number of detectors per ring": 2 * views,
        "inner ring diameter (cm)": 60,
        "distance between rings (cm)": 0.8,
        "default bin size (cm)": 0.6,
    }
    write(path, values, usual | keys)


def read_image(path: Path) -> tuple[NDArray[np.float32], NDArray[np.float64]]:
    """The values as [x, y, z], and the affine map from their indices to left, posterior and superior."""
    keys = dict(re.findall(r"^!?([^;].*?) *:= *(.*)$", path.read_text(), re.MULTILINE))
    shape, size, offset = (
        np.array([float(keys[f"{key} [{axis}]"]) for axis in (1, 2, 3)])
        for key in ("matrix size", "scaling factor (mm/pixel)", "first pixel offset (mm)")
    )
    position = next((name for name in SIGNS if position_keys(name).items() <= keys.items()), "HFS")
    values = np.fromfile(path.with_name(keys["name of data file"]), "<f4").reshape(shape[::-1].astype(int)).T
    return values, np.diag([*SIGNS[position], 1.0]) @ nib.affines.from_matvec(np.diag(size), offset)


def read_nifti(path: Path) -> tuple[NDArray[np.float32], NDArray[np.float64]]:
    """Like `read_image`. The qform must agree with the sform."""
    image = nib.Nifti1Image.from_filename(path)
    np.testing.assert_allclose(image.get_qform(), image.get_sform(), atol=1e-4)
    return np.asarray(image.dataobj), np.diag([-1.0, -1, 1, 1]) @ image.get_sform()


def write_nifti(path: Path, values: NDArray[np.floating], to_lps: NDArray[np.float64]) -> None:
    nib.save(nib.Nifti1Image(values.astype(np.float32), np.diag([-1.0, -1, 1, 1]) @ to_lps), path)


def positions(values: NDArray[np.floating], to_lps: NDArray[np.float64]) -> NDArray[np.float64]:
    """Where each voxel lies, in order of rising value."""
    indices = np.unravel_index(np.argsort(values, axis=None), values.shape)
    return np.asarray(nib.affines.apply_affine(to_lps, np.transpose(indices)))
