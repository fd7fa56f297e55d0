"""The system programs that read DjVu and do OCR. All are optional."""

import os
import shutil
import subprocess

from gateway.derivatives.model import DerivativeError

PACKAGES = dict.fromkeys(("djvused", "djvudump", "ddjvu"), "djvulibre-bin")
PACKAGES["tesseract"] = "tesseract-ocr"


def is_installed(program: str) -> bool:
    return shutil.which(program) is not None


def run(program: str, *arguments: str, given: bytes = b"") -> bytes:
    """What a program prints. In the worker, it shares the worker's limits."""
    try:
        done = subprocess.run(
            [program, *arguments],
            input=given,
            capture_output=True,
            env={**os.environ, "OMP_THREAD_LIMIT": "1"},
        )
    except FileNotFoundError:
        raise DerivativeError(
            f"The program {program} is missing. Install the package {PACKAGES[program]}."
        ) from None
    if done.returncode:
        raise DerivativeError(f"The program {program} cannot read it. It may be damaged.")
    return done.stdout
