"""3D city models, CityGML and CityJSON, as footprints with heights."""
