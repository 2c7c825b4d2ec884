"""Run the notebooks in place, keeping their results and nothing that belongs to this machine."""

import os
import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

HERE = Path(__file__).parent


def execute(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook, timeout=900, record_timing=False, resources={"metadata": {"path": HERE}}
    ).execute()
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        for output in list(cell.get("outputs", [])):
            text = output.get("text", "")
            if "LifecastWarning" in text:
                raise SystemExit(f"{path.name} warned:\n{text}")
            if output.get("name") == "stderr":  # progress displays, and dependencies' remarks on this machine
                cell.outputs.remove(output)
    nbformat.write(notebook, path)


if __name__ == "__main__":
    os.environ.pop("MPLBACKEND", None)  # any other than the kernel's own would lose the pictures
    for each in map(Path, sys.argv[1:] or sorted(HERE.glob("*.ipynb"))):
        start = time.perf_counter()
        execute(each)
        print(f"{each.name}: {time.perf_counter() - start:.0f} s", flush=True)
