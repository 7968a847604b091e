"""Reports: chapters fill a `Document` with text, tables and pictures, and Typst sets it."""
