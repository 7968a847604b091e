"""Writers of formats that know no task."""
