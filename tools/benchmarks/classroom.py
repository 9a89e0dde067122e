"""Twenty learners' kernels on lesson 08, all at once."""

import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import Any

import nbformat
import numpy as np
import psutil
from jupyter_client.manager import start_new_kernel

from benchmarks import ROOT, header, row, seconds

LEARNERS, MOVES = 20, 30


def execute(client: Any, code: str) -> None:
    reply = client.execute_interactive(code, timeout=900, output_hook=lambda _: None)
    if reply["content"]["status"] != "ok":
        raise RuntimeError(reply["content"].get("evalue"))


def slide(client: Any, pause: float) -> list[float]:
    """Milliseconds from each request until the new picture has come back."""
    rng, delays = np.random.default_rng(), []
    for move in range(MOVES):
        time.sleep(rng.uniform(0, 2 * pause))
        delays.append(1000 * seconds(execute, client, f"slider.set(sigma2_u={move / 1000})"))
    return delays


def run() -> None:
    lesson = nbformat.read(ROOT / "notebooks/08_fay_herriot.ipynb", as_version=4)
    code = [cell.source for cell in lesson.cells if cell.cell_type == "code"]
    code.append("slider = explore.area_variance()")
    with ExitStack() as stack, ThreadPoolExecutor(LEARNERS) as pool:
        clients, processes = [], []
        for _ in range(LEARNERS):
            manager, client = start_new_kernel(stderr=subprocess.DEVNULL)
            stack.callback(manager.shutdown_kernel, now=True)
            stack.callback(client.stop_channels)
            clients.append(client)
            processes.append(psutil.Process(manager.provisioner.pid))  # type: ignore[union-attr]

        def run_all(client: Any) -> None:
            for source in code:
                execute(client, source)

        header("What", "Result")
        row(
            "Run All, everybody at once",
            f"{seconds(lambda: list(pool.map(run_all, clients))):.0f} s",
        )
        memory = np.mean([process.memory_full_info().pss for process in processes]) / 1e6
        row("Memory for each kernel, shared pages divided among them", f"{memory:.0f} MB")
        for name, count, pause in [
            ("One learner drags", 1, 0),
            ("Everybody moves a slider once a second", LEARNERS, 1),
            ("Everybody drags without a pause", LEARNERS, 0),
        ]:
            delays = list(pool.map(slide, clients[:count], [pause] * count))
            median, high = np.percentile(delays, [50, 95])
            row(name, f"{median:.0f} ms, 95th percentile {high:.0f} ms")
