"""Native projectors on a square slice: native.py SIDE VOXEL_MM, with as many views and bins as SIDE.

Each line read is a JSON request, and each line written its answer: a tool's name gives the ms of one
forward and back-projection, and an image gives its projection by the SciPy matrix.
"""

import json
import sys
import time
import warnings
from collections.abc import Callable

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from skimage.transform import iradon, radon

Image = NDArray[np.float32]
Work = Callable[[], object]


def joseph_view(side: int, voxel_mm: float, angle: float) -> scipy.sparse.csr_matrix:
    """The system matrix of one view."""
    cos, sin = np.cos(angle), np.sin(angle)
    by_rows = abs(cos) >= abs(sin) - 1e-9
    across, along = (cos, sin) if by_rows else (sin, cos)
    middle = (side - 1) / 2
    bins, steps = np.indices((side, side))
    position = ((bins - middle) - (steps - middle) * along) / across + middle
    columns = np.floor(position).astype(int) + np.arange(2)[:, None, None]
    weights = (1 - abs(position - columns)) * voxel_mm / abs(across)
    voxels = steps * side + columns if by_rows else columns * side + steps
    keep = (columns >= 0) & (columns < side) & (weights > 0)
    entries = (weights[keep], (np.stack([bins, bins])[keep], voxels[keep]))
    return scipy.sparse.csr_matrix(entries, shape=(side, side * side), dtype=np.float32)


def with_scipy(matrix: scipy.sparse.csr_matrix, image: Image) -> Work:
    # A stored transpose makes the back-projection a gather, which is SciPy at its best.
    transpose = matrix.T.tocsr()
    return lambda: transpose @ (matrix @ image.ravel())


def with_scikit_image(angles: NDArray[np.float64], image: Image) -> Work:
    # It warns of an image that fills the corners, and does the same work.
    warnings.filterwarnings("ignore", "Radon transform")
    degrees = np.degrees(angles)
    return lambda: iradon(radon(image, degrees), degrees, filter_name=None)


def with_astra(angles: NDArray[np.float64], image: Image) -> Work | None:
    """Its `linear` kernel is Joseph's method. None where it is not installed."""
    try:
        import astra
    except ImportError:
        return None
    volume = astra.create_vol_geom(*image.shape)
    lines = astra.create_proj_geom("parallel", 1.0, len(image), angles)
    operator = astra.OpTomo(astra.create_projector("linear", lines, volume))
    return lambda: operator.BP(operator.FP(image))


def milliseconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - start)


def main() -> None:
    side, voxel_mm = int(sys.argv[1]), float(sys.argv[2])
    angles = np.pi * np.arange(side, dtype=np.float64) / side
    matrix = scipy.sparse.vstack([joseph_view(side, voxel_mm, angle) for angle in angles], format="csr")
    image = np.ones((side, side), np.float32)
    tools = {
        "scipy": with_scipy(matrix, image),
        "astra": with_astra(angles, image),
        "skimage": with_scikit_image(angles, image),
    }
    for line in sys.stdin:
        request = json.loads(line)
        if isinstance(request, str):
            work = tools[request]
            answer = milliseconds(work) if work else None
        else:
            answer = (matrix @ np.array(request, np.float32)).tolist()
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
