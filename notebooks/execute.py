"""Run the notebooks in place, keeping their results and nothing that belongs to this machine."""

import re
import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

HERE = Path(__file__).parent
MACHINE_PATH = re.compile(r"ipykernel_\d+|site-packages")


def execute(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook, timeout=900, record_timing=False, resources={"metadata": {"path": HERE}}
    ).execute()
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        for output in list(cell.get("outputs", [])):
            text = output.get("text", "")
            if MACHINE_PATH.search(text):
                raise SystemExit(f"{path.name} warned, or printed a path:\n{text}")
            if output.get("name") == "stderr" and (not text.strip() or "\r" in text):  # a progress display
                cell.outputs.remove(output)
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for each in map(Path, sys.argv[1:] or sorted(HERE.glob("*.ipynb"))):
        start = time.perf_counter()
        execute(each)
        print(f"{each.name}: {time.perf_counter() - start:.0f} s", flush=True)
