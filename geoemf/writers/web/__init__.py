"""Pages that open from disk with no network: map.html and scene.html."""
