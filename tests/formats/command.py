"""Runs the petlab command in a scratch folder."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared" / "data"
PETLAB = os.environ.get("PETLAB_BIN", str(ROOT / "target/release/petlab"))


class CommandTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.warnings = ""

    def petlab(self, *arguments: object, status: int = 0) -> str:
        command = [PETLAB, *map(str, arguments)]
        done = subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, timeout=300, check=False
        )
        self.assertEqual(done.returncode, status, f"{command}: {done.stderr}")
        self.warnings = done.stderr
        return done.stdout

    def info(self, *arguments: object) -> dict[str, Any]:
        return dict(json.loads(self.petlab("info", "--json", *arguments)))

    def values(self, file: object, *flags: object) -> NDArray[np.float32]:
        self.petlab("convert", file, "values.npy", *flags)
        return np.asarray(np.load(self.folder / "values.npy"))

    def refused(self, words: str, file: object, *flags: object) -> None:
        self.petlab("info", file, *flags, status=2)
        self.assertIn(words, self.warnings)
        self.assertIn(Path(str(file)).name, self.warnings)

    def reconstruct(self, **experiment: object) -> dict[str, NDArray[np.float32]]:
        """Each run's image by its label, and the scan's arrays by their names."""
        (self.folder / "experiment.json").write_text(json.dumps(experiment, default=str))
        out = self.folder / "out"
        self.petlab("run", "experiment.json", "--out", out, "--threads", 1)
        arrays = {path.stem: np.load(path) for path in out.glob("*.npy")}
        return arrays | {path.parent.name: np.load(path) for path in out.glob("*/activity.npy")}
