"""Installs ter-xl and its test tools into .venv, and runs the tests. It needs only Python."""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

if __name__ == "__main__":
    if not PYTHON.exists():
        venv.create(ROOT / ".venv", with_pip=True)
    status = subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", ".[test]"], cwd=ROOT)
    sys.exit(status or subprocess.call([PYTHON, "-m", "pytest", "-n", "auto", *sys.argv[1:]], cwd=ROOT))
