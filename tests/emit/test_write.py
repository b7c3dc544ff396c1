import errno
import os
import subprocess
import sys
import tracemalloc

import pytest
from file_specimens import ANY_TEXT, adder, medley
from hypothesis import given, strategies as st

from toffolio.emit.atomic import atomic_write
from toffolio.emit.names import identifiers
from toffolio.emit.qiskit import to_qiskit
from toffolio.emit.write import FORMATS, Options, dumps, resolve_format, write
from toffolio.netlist.building.builder import Builder
from toffolio.netlist.errors import ToffolioError


def test_measured_uncomputation_has_the_portable_spelling():
    assert (
        "h anc[0];\nm0[0] = measure anc[0];\nif (m0 == 1) cz a[0], b[0];\nreset anc[0];\n"
        in dumps(adder())
    )


@pytest.mark.parametrize(
    ("name", "options", "start"),
    [
        ("a.qasm", Options(), b"OPENQASM 3.0;\ninclude"),
        ("a.QASM", Options("qasm2"), b"OPENQASM 2.0;"),
        ("a.txt", Options("braket"), b"OPENQASM 3.0;\n//"),
        ("a.ll", Options(), b"; toffolio-format 3"),
        ("a.bc", Options(), b"BC\xc0\xde"),
        ("a.kmx", Options(), b"# toffolio-format 3"),
    ],
)
def test_the_format_follows_the_extension_unless_given(tmp_path, name, options, start):
    write(adder(), tmp_path / name, options)
    first = (tmp_path / name).read_bytes()
    write(adder(), tmp_path / name, options)
    assert first.startswith(start)
    assert (tmp_path / name).read_bytes() == first
    assert os.listdir(tmp_path) == [name]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.txt", Options(), "cannot tell the format of 'a.txt'"),
        ("a.qasm", Options("qasm4"), "Did you mean qasm"),
        ("a.bc", Options("kmx"), "holds QIR bitcode, not kmx"),
        ("a.qasm", Options(typed_pointers=True), "belong to QIR"),
        ("a.bc", Options(typed_pointers=True), "needs pyqir<0.12"),
    ],
)
def test_a_bad_format_is_refused_without_a_circuit(name, options, message):
    with pytest.raises(ToffolioError, match=message):
        resolve_format(name, options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (Options(inputs={"a": 8}), "a is 8, which does not fit"),
        (Options(inputs={"a": -1}), "a is -1, which does not fit"),
        (Options(inputs={"aa": 1}), "Did you mean a"),
        (Options("kmx", clifford_t=True), "kmx has none"),
    ],
)
def test_bad_options_leave_no_file(tmp_path, options, message):
    with pytest.raises(ToffolioError, match=message):
        write(adder(), tmp_path / "a.qasm", options)
    assert not os.listdir(tmp_path)


def test_a_negative_input_is_set_in_twos_complement():
    c = Builder()
    c.register("a", 3, signed=True)
    lines = dumps(c.finish(), Options(inputs={"a": -3})).splitlines()
    assert [line for line in lines if line.startswith("x ")] == ["x a[0];", "x a[2];"]


def test_clifford_t_spends_four_t_gates_on_an_and():
    gates = [line.split()[0] for line in dumps(adder(9), Options(clifford_t=True)).splitlines()]
    assert gates.count("t") + gates.count("tdg") == 4 * 8
    assert "ccx" not in gates


@pytest.mark.parametrize("typed", [False, True])
@pytest.mark.parametrize("unitary", [False, True])
def test_qir_meets_its_profile(unitary, typed):
    import pyqir

    text = dumps(medley(measured=not unitary), Options("qir", unitary, typed_pointers=typed))
    module = pyqir.Module.from_ir(pyqir.Context(), text)
    assert module.verify() is None
    (entry,) = filter(pyqir.is_entry_point, module.functions)
    profile = entry.attributes.func["qir_profiles"].string_value
    assert profile == ("base_profile" if unitary else "adaptive_profile")
    assert pyqir.required_num_qubits(entry) == 6
    assert pyqir.required_num_results(entry) == (4 if unitary else 7)
    assert (len(entry.basic_blocks) == 4) == unitary
    assert ("read_result" in text or "reset" in text) != unitary
    assert f'"qir_major_version", i32 {1 if typed else 2}' in text
    assert ("(ptr " in text) != typed
    labels = [line.split(' c"')[1] for line in text.splitlines() if line.startswith("@")]
    assert len(set(labels)) == len(labels) == 1 + 2 + 4


@given(st.lists(ANY_TEXT | st.sampled_from(["x", "x_", "x__", "a_bits", "m1"]), unique=True))
def test_identifiers_are_distinct_and_plain(names):
    chosen = identifiers(names)
    assert len(set(chosen)) == len(names)
    assert all(name.isascii() and name.isidentifier() and name[0].islower() for name in chosen)


def test_what_cannot_be_streamed_has_a_limit(tmp_path):
    c = Builder()
    c.call(adder(), c.register("a", 3), c.register("b", 3), repeat=10**6)
    with pytest.raises(ToffolioError, match=r"as bitcode needs .* Write it as text"):
        write(c.finish(), tmp_path / "long.bc")
    with pytest.raises(ToffolioError, match="as a Qiskit circuit needs"):
        to_qiskit(c.finish())


def test_writing_streams(tmp_path):
    c = Builder()
    c.call(adder(64), c.register("a", 64), c.register("b", 64), repeat=2000)
    tracemalloc.start()
    write(c.finish(), tmp_path / "long.qasm")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (tmp_path / "long.qasm").stat().st_size


def test_our_own_files_need_no_heavy_library(tmp_path):
    script = f"""
import sys
from toffolio.emit.qiskit import to_qiskit
from toffolio.emit.write import Options, write
from toffolio.netlist.building.builder import Builder
from toffolio.read.circuits.load import read_circuit
c = Builder()
c.cx(*c.register("a", 2))
for name in {sorted(set(FORMATS) - {"qir"})}:
    write(c.finish(), "circuit", Options(name))
    read_circuit("circuit")
print(sorted({{"qiskit", "openqasm3", "pyqir", "matplotlib", "numba"}} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.stdout.strip() == b"[]", done.stderr


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), ToffolioError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch, fault, raised):
    def failing(program):
        yield "half" * 10_000
        raise fault

    path = tmp_path / "a.qasm"
    path.write_text("old")
    monkeypatch.setitem(FORMATS, "qasm3", failing)
    with pytest.raises(raised):
        write(adder(), path)
    assert os.listdir(tmp_path) == ["a.qasm"]
    assert path.read_text() == "old"


def test_a_missing_folder_or_a_folder_is_refused(tmp_path):
    with pytest.raises(ToffolioError, match="Create its folder first"):
        write(adder(), tmp_path / "missing" / "a.qasm")
    with pytest.raises(ToffolioError, match="Give the name of a file"):
        write(adder(), tmp_path, Options("qasm3"))


def test_replacing_keeps_links_and_permissions(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    with atomic_write(link) as stream:
        stream.write(b"new")
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o640)


def test_braket_gets_one_register_of_qubits():
    lines = dumps(adder(), Options("braket", measure=True)).splitlines()
    assert [line for line in lines if line.startswith("qubit")] == ["qubit[8] q;"]
