"""Times a whole study in a process of its own."""

import subprocess
import sys

# Prints the seconds to the finished store, in the kernel and in all, and the peak memory. That is
# read from Linux's /proc, because getrusage would report the peak of the parent process.
MEASURED = """
import sys, time
import sequela as sq
from sequela.kernels import stepper
from sequela.study import workflow
sq.run_grid(sq.Oscillator.elastoplastic(1, 1), sq.record_suite("p695-far-field")[:1])
spent, kernel, write = [], stepper.run_jobs, workflow.write_store
def timed(*arguments, **keywords):
    start = time.perf_counter()
    kernel(*arguments, **keywords)
    spent.append(time.perf_counter() - start)
def written(*arguments):
    write(*arguments)
    print(time.perf_counter() - began, sum(spent))
stepper.run_jobs, workflow.write_store, began = timed, written, time.perf_counter()
sq.run_study(*sys.argv[1:], threads=1)
print(time.perf_counter() - began)
print(1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]))
"""


def python(*arguments):
    command = [sys.executable, "-c", *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def measured(folder, study):
    (folder / "study.toml").write_text(study)
    return [*map(float, python(MEASURED, folder / "study.toml", folder).split())]
