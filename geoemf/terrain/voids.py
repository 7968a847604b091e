"""Small holes in a terrain model are filled from their rims. Large ones stay missing."""

import numpy as np
from numpy.typing import NDArray

LONGEST_VOID_CELLS = 48
_DEEPEST_VOID_CELLS = 6
_DEEPEST_VOID_M = 500.0


def fill_small_voids(heights_m: NDArray[np.float32], cell_m: tuple[float, float]) -> NDArray[np.bool_]:
    """Fill in place, and return where. A void that touches the array's edge may be large, and is left."""
    from scipy import ndimage

    labels, _ = ndimage.label(np.isnan(heights_m), structure=np.ones((3, 3)))
    filled = np.zeros(heights_m.shape, bool)
    for label, spans in enumerate(ndimage.find_objects(labels), 1):
        if any(
            span.start == 0 or span.stop == size or span.stop - span.start > LONGEST_VOID_CELLS
            for span, size in zip(spans, heights_m.shape, strict=True)
        ):
            continue
        around = tuple(slice(span.start - 1, span.stop + 1) for span in spans)
        void = labels[around] == label
        depth_m = ndimage.distance_transform_edt(void, sampling=cell_m).max()
        if depth_m <= min(_DEEPEST_VOID_M, _DEEPEST_VOID_CELLS * max(cell_m)):
            rim = ndimage.binary_dilation(void, structure=np.ones((3, 3))) & ~void
            offsets_m = (np.argwhere(void)[:, None] - np.argwhere(rim)) * cell_m
            weights = (offsets_m**2).sum(axis=2) ** -1.5  # inverse distance cubed: the near rim decides
            heights_m[around][void] = (weights * heights_m[around][rim]).sum(axis=1) / weights.sum(axis=1)
            filled[around] |= void
    return filled
