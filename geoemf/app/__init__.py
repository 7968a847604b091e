"""The workbench: a local web app. It calculates nothing, and uses only the public names of the library."""
