"""Labelled synthetic files, and files from real instruments and solvers."""

import csv
import subprocess
import sys

import numpy as np
import pytest
from support import CORPUS, SHARED, needs_shared

from causalfit.causality import check, enforce
from causalfit.causality.repair.undo import undo_faults
from causalfit.io.reading import read_samples

pytestmark = needs_shared


def test_synthetic_labels_causes_and_repairs(tmp_path):
    subprocess.run([sys.executable, "-B", SHARED / "tools/synthesize.py", "causality", tmp_path, "7"], check=True)
    rows = list(csv.DictReader((tmp_path / "labels.tsv").read_text().splitlines(), delimiter="\t"))
    assert rows
    for row in rows:
        samples = read_samples(tmp_path / row["name"])
        result = check(samples)
        if row["label"] != "noncausal":
            assert result.verdict == "causal" or (row["label"], result.verdict) == ("causal-sparse", "inconclusive"), (
                row
            )
            continue
        assert (result.verdict, result.causes) == ("noncausal", [row["cause"].replace("bump", "localized")]), row
        if row["cause"] in ("bump", "discontinuity"):
            repair, clean = enforce(samples, check=result), read_samples(tmp_path / row["clean"])
            assert repair.after.verdict == "causal", row
            assert np.linalg.norm(repair.samples.s - clean.s) < np.linalg.norm(samples.s - clean.s), row


@pytest.mark.parametrize("path", sorted(CORPUS.glob("*.s*p")), ids=lambda path: path.stem)
def test_a_real_file_needs_only_a_small_repair(path):
    repair = enforce(read_samples(path))
    assert repair.after.verdict != "noncausal"
    assert repair.largest_change < 0.03
    assert not {"conjugated", "advance"} & set(repair.before.causes)


@pytest.mark.parametrize("name", ["ring_slot.s2p", "bandpass_160ghz.s2p", "diff_fixture.s4p", "pdn_1v8.s3p"])
def test_a_real_file_is_causal_and_its_conjugate_is_not(name):
    samples = read_samples(CORPUS / name)
    assert check(samples).verdict == "causal"
    assert check(samples.with_s(samples.s.conj())).causes == ["conjugated"]


def test_no_reversed_file_is_certified_unless_it_is_nearly_real_and_most_are_diagnosed_and_restored():
    restored = []
    for path in sorted(SHARED.glob("*/*.s*p")):
        if path.parent.name in ("corpus", "field", "vendor"):
            samples = read_samples(path)
            found = check(samples.with_s(samples.s.conj()))
            assert found.verdict != "causal" or abs(samples.s.imag).max() < 0.05, path.name
            restored.append(np.array_equal(undo_faults(found)[0], samples.s))
    assert np.mean(restored) >= 0.85
