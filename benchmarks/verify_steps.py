"""Whole checks of the six steps, on one core. Give sizes as arguments; the default is 256."""

import sys
import time

import toffolio

STEPS = ("amplify", "qaoa", "walk", "lhpst", "gap", "szegedy")

toffolio.verify("gap-step problem=sk:32")  # Loads the kernels.
print("| step | gates | verdict | inputs | seconds |\n| --- | ---: | --- | ---: | ---: |")
for size in map(int, sys.argv[1:] or ["256"]):
    for family in ("sk", "labs"):
        for name in STEPS:
            beta = size**-0.5 if name in STEPS[3:] else None
            step = toffolio.generate(f"{name}-step", problem=f"{family}:{size}", beta=beta)
            began = time.process_time()
            report = toffolio.verify(step)
            assert report, report
            inputs = "all" if report.verdict == "proved" else f"{report.inputs:,}"
            cells = f"{step.size:,} | {report.verdict} | {inputs}"
            print(
                f"| {name} {family}:{size} | {cells} | {time.process_time() - began:.1f} |",
                flush=True,
            )
