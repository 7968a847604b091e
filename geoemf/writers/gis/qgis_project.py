"""project.qgs: every layer in order, styled, with relative paths. QGIS itself is not needed to write it."""

from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from pyproj import CRS
from pyproj.enums import WktVersion

from geoemf import __version__
from geoemf._core.geo.geodesy import transformer
from geoemf._core.locale.catalogue import in_language, phrase
from geoemf.writers import placement
from geoemf.writers.bundle import Bundle
from geoemf.writers.gis import qml
from geoemf.writers.markup import add, serialised

_VIEW_MARGIN = 0.06


def _add_crs(parent: Element, crs: CRS) -> None:
    holder = add(parent, "spatialrefsys", nativeFormat="Wkt")
    code = crs.to_json_dict().get("id")
    # The PROJ of an older QGIS does not know the azimuthal equidistant projection by its name in WKT 2.
    is_local = not code and "Azimuthal Equidistant" in crs.to_wkt()
    add(holder, "wkt", crs.to_wkt(WktVersion.WKT1_GDAL if is_local else WktVersion.WKT2_2019))
    add(holder, "authid", f"{code['authority']}:{code['code']}" if code else "")
    add(holder, "description", crs.name)
    add(holder, "geographicflag", str(crs.is_geographic).lower())


class _Project:
    """The document, to which layers are added from the top down."""

    def __init__(self, title: str, crs: CRS) -> None:
        self.root = Element("qgis", version=qml.QGIS_VERSION, projectname=title)
        add(self.root, "title", title)
        _add_crs(add(self.root, "projectCrs"), crs)
        self.tree = add(self.root, "layer-tree-group")
        self.layers = add(self.root, "projectlayers")

    def add_layer(self, name: str, title: str, source: str, crs: CRS, hidden: bool) -> Element:
        is_raster = source.endswith(".tif")
        provider = "gdal" if is_raster else "ogr"
        identity = f"geoemf_{provider}_{name}"  # QGIS discards an identity of ten letters or fewer
        checked = "Qt::Unchecked" if hidden else "Qt::Checked"
        listing = {"source": source, "providerKey": provider, "checked": checked, "expanded": int(not hidden)}
        add(self.tree, "layer-tree-layer", id=identity, name=title, **listing)
        layer = add(self.layers, "maplayer", type="raster" if is_raster else "vector")
        add(layer, "id", identity)
        add(layer, "datasource", source)
        add(layer, "layername", title)
        _add_crs(add(layer, "srs"), crs)
        add(layer, "provider", provider, encoding="UTF-8")
        return layer


def _add_view(root: Element, bundle: Bundle, crs: CRS) -> None:
    west, south, east, north = placement.view_bounds_m(bundle)
    margin_m = _VIEW_MARGIN * max(east - west, north - south)
    wider = (west - margin_m, south - margin_m, east + margin_m, north + margin_m)
    west, south, east, north = transformer(placement.centre(bundle).crs, crs).transform_bounds(*wider)
    edges = {"xmin": west, "ymin": south, "xmax": east + 360 * (east < west), "ymax": north}
    canvas = add(root, "mapcanvas", name="theMapCanvas", annotationsVisible=1)
    extent = add(canvas, "extent")
    for edge, value in edges.items():
        add(extent, edge, value)
    add(canvas, "rotation", 0)
    _add_crs(add(canvas, "destinationsrs"), crs)
    _add_crs(add(add(root, "ProjectViewSettings", UseProjectScales=0), "DefaultViewExtent", **edges), crs)


def _add_properties(root: Element, bundle: Bundle) -> None:
    properties = add(root, "properties")
    add(add(properties, "Paths"), "Absolute", "false", type="bool")
    add(add(properties, "SpatialRefSys"), "ProjectionsEnabled", 1, type="int")
    add(add(properties, "Measure"), "Ellipsoid", "EPSG:7030", type="QString")
    remarks = [remark for remark in (bundle.notice, *bundle.credits) if remark]
    if remarks:
        # The label is rich text, in which [% %] runs an expression.
        text = "".join(c if c.isalnum() or c == " " else f"&#{ord(c)};" for c in " · ".join(remarks))
        label = add(properties, "CopyrightLabel")
        add(label, "Enabled", "true", type="bool")
        add(label, "Label", text, type="QString")
    metadata = add(root, "projectMetadata")
    add(metadata, "title", bundle.title)
    add(metadata, "abstract", "\n".join(filter(None, [bundle.subtitle, *remarks, f"geoemf {__version__}"])))


def write_project(path: Path, bundle: Bundle, crs: CRS, shade_crs: CRS | None, language: str) -> None:
    """`shade_crs` is the system of hillshade.tif, if there is one."""
    project = _Project(bundle.title, crs)
    if bundle.layers:
        from geoemf.writers.gis.vector_files import stored_names

        for vector in bundle.layers:
            source = f"./layers.gpkg|layername={vector.name}"
            element = project.add_layer(vector.name, vector.title, source, crs, vector.style.hidden)
            qml.add_vector_style(element, vector, stored_names(vector))
    for raster in bundle.rasters:
        source = f"./{raster.name}.tif"
        element = project.add_layer(raster.name, raster.title, source, raster.raster.grid.crs, raster.hidden)
        qml.add_raster_style(element, raster)
    if shade_crs:
        title = in_language(phrase("label.hillshade"), language)
        element = project.add_layer("hillshade", title, "./hillshade.tif", shade_crs, False)
        qml.add_grey_style(element, 0, 255)
        project.tree[-1].set("expanded", "0")
    _add_view(project.root, bundle, crs)
    _add_properties(project.root, bundle)
    ElementTree.indent(project.root)
    path.write_text(qml.DOCTYPE + serialised(project.root), encoding="utf-8")
