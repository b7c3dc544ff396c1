"""The code that decides a pass, and the tests that must notice when it is weakened."""

PROOF = "tests/verify/engines/proof tests/verify/test_random_circuits.py"
LOGIC = "tests/verify/engines/logic tests/verify/engines/proof/test_wrong_gates.py"
LIFTING = "tests/verify/engines/lifting/test_wrong_lifts.py"
CLAIMS = "tests/verify/claims"
SEARCH = "tests/verify/engines/test_bits.py tests/verify/inputs/test_conditions.py"
SLICED = (
    "tests/verify/engines/sliced tests/verify/engines/test_bits.py"
    " tests/verify/test_random_circuits.py"
)

# A file or folder, from the repository's root, and its tests.
TARGETS = {
    "verify/engines/proof": PROOF,
    "verify/engines/logic": f"{LOGIC} {CLAIMS}",
    "verify/engines/mirrors.py": PROOF,
    "verify/inputs/legal.py": f"{CLAIMS} tests/verify/inputs",
    "verify/claims/batch.py": CLAIMS,
    "verify/claims/equivalence.py": CLAIMS,
    "verify/claims/synthesis.py": CLAIMS,
    "verify/engines/bits.py": SEARCH,
    "verify/engines/search.py": SEARCH,
    "verify/engines/sliced/scanning.py": "tests/verify/inputs/test_conditions.py",
    "verify/engines/sliced/program.py": SLICED,
    "verify/engines/sliced/machine.py": SLICED,
    "verify/engines/sliced/fused.py": SLICED,
    "verify/engines/sliced/outcomes.py": SLICED,
    "verify/engines/lifting/walk.py": LIFTING,
    "verify/engines/lifting/lifted.py": LIFTING,
    "verify/engines/lifting/phases.py": LIFTING,
    "verify/engines/lifting/state.py": LIFTING,
}
