import pytest

from toffolio.verify import dispatch
from toffolio.verify.report import Report


@pytest.fixture
def simulated(monkeypatch):
    """Steps get the verdict of the simulation. No proof may pass one that this finds wrong."""
    prove, simulate = dispatch.prove_step, dispatch._simulate

    def checked(claim, action, options, known):
        report = simulate(claim, action, options, known)
        if report.ok is False and report.scope == "whole":
            assert not prove(claim.circuit, action, options)
        return report

    monkeypatch.setattr(dispatch, "prove_step", lambda *_: Report(None, "proved", 0))
    monkeypatch.setattr(dispatch, "_simulate", checked)
