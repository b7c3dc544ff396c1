"""CPU time to prove a circuit from its file, reading included, beside the time by its name."""

import tempfile
import time
from pathlib import Path

import toffolio
from toffolio.emit.write import Options, write
from toffolio.netlist.marks import BLOCK, CALL, REPEAT, RETURN, SHARED

CIRCUITS = [
    "mod-multiply modulus=2**61-1",
    "mod-multiply modulus=2**127-1",
    "multiply n=128",
    "energy problem=labs:64",
    "amplify-step problem=sk:64",
]
FORMS = {
    "qasm3": Options("qasm3"),
    "kmx": Options("kmx"),
    "qir": Options("qir"),
    "`--clifford-t`": Options("qasm2", clifford_t=True),
    "`--unitary --blocks`": Options("qasm2", unitary=True, blocks=True),
}
MARKS = tuple(f"// {word} " for word in (BLOCK, SHARED, CALL, REPEAT, RETURN))


def seconds(target):
    began = time.process_time()
    report = toffolio.verify(target, method="proved", timeout=120)
    assert report.verdict == "proved", report.note
    return time.process_time() - began


def row(words, path):
    circuit, by_name = toffolio.load(words), seconds(words)
    cells = [words.replace("*", r"\*"), f"{by_name:.1f} s"]
    for name, options in FORMS.items():
        if name == "kmx" and not circuit.is_bit_level:
            cells.append("")
            continue
        write(circuit, path, options)
        cells.append(f"{seconds(path) / by_name:.1f}")
    write(circuit, path, Options("qasm3"))
    lines = path.read_text().splitlines(keepends=True)
    marks = sum(len(line) for line in lines if line.startswith(MARKS))
    return [*cells, f"{marks / path.stat().st_size:.1%}"]


def main():
    seconds("mod-multiply modulus=251")  # Loads the prover.
    print(f"| circuit | by name | {' | '.join(FORMS)} | marks in qasm3 |")
    print("| --- |" + " ---: |" * (len(FORMS) + 2))
    with tempfile.TemporaryDirectory() as folder:
        for words in CIRCUITS:
            print(f"| {' | '.join(row(words, Path(folder, 'circuit')))} |", flush=True)


if __name__ == "__main__":
    main()
