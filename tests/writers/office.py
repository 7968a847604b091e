"""Reports as other programs read them: Poppler for PDF, and LibreOffice for DOCX."""

import subprocess

from tests.support import program


def poppler(tool, *arguments):
    return subprocess.check_output([program(tool), *arguments], encoding="utf-8")


def pdf_pages(path):
    """The text of each page, with single plain spaces."""
    return [" ".join(page.split()) for page in poppler("pdftotext", "-raw", path, "-").split("\f")[:-1]]


def converted(paths, suffix, folder):
    """LibreOffice opens each file and saves it in `folder` as another kind. The files need distinct names."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", suffix, "--outdir", folder, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return [folder / f"{path.stem}.{suffix}" for path in paths]
