"""Features from a GeoDataFrame, in the form that the readers of files give."""

import numpy as np
import pandas as pd
import shapely

from geoemf._core.run import size_limits
from geoemf._core.run.provenance import record_object
from geoemf.readers.vector.conditions import names_in, rows_where
from geoemf.readers.vector.kind import Features, layer_crs
from geoemf.site.tables.layer import LayerSource


def read_features(source: LayerSource) -> Features:
    """All that meet the source's condition. Their ids are the index, if that holds distinct whole numbers."""
    assert source.features
    frame = source.features.frame
    size_limits.VECTOR_FEATURES.check(len(frame), source.path)
    crs = layer_crs(frame.crs, source)
    record_object(str(source.path), source.features.digest)
    table = pd.DataFrame(frame.drop(columns=frame.geometry.name)).rename(columns=str)
    table = table.astype(dict.fromkeys(table.select_dtypes("category").columns, object))
    if not (table.index.is_unique and pd.api.types.is_integer_dtype(table.index)):
        names = [name for name in table.index.names if name and name not in table]
        table = (table.reset_index(names) if names else table).reset_index(drop=True)
    asked = {name.casefold() for name in names_in(source.where)}
    tested = table[[name for name in table if name.casefold() in asked]].assign(**{"row of the frame": 0})
    rows = rows_where(tested, source)
    unmarked = np.zeros(len(rows), dtype=bool)
    return Features(
        table.iloc[rows], shapely.force_2d(frame.geometry.to_numpy()[rows]), crs, unmarked, unmarked
    )
