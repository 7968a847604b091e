"""From a bundle to a folder of results."""

from pathlib import Path

from geoemf.outputs.bundle import Bundle
from geoemf.outputs.options import OutputOptions
from geoemf.outputs.staging import staged_folder
from geoemf.outputs.summary import write_summary
from geoemf.outputs.tables import write_csv


def write_bundle(bundle: Bundle, out: str | Path, options: OutputOptions | None = None) -> list[Path]:
    """Write every file, whole or not at all, in place of earlier results in `out`. Returns their paths."""
    options = options or OutputOptions()
    with staged_folder(Path(out)) as folder:
        write_summary(folder / "summary.json", bundle)
        for name, table in bundle.tables.items():
            write_csv(folder / f"{name}.csv", table)
        for name, write in bundle.files.items():
            write(folder / name)
        if bundle.report and options.report:
            bundle.report(folder / "report.pdf", bundle, options)
        return [Path(out) / path.name for path in sorted(folder.iterdir())]
