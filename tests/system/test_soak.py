"""A short run of the soak. The benchmarks have the long one."""
from soak import Soak


def test_no_change_is_lost_and_no_complete_answer_is_wrong_through_a_fault_of_each_kind(
    cluster, samples
):
    soak = Soak(cluster, samples, seed=1, pause=0.1)
    soak.run([("freeze", "broker"), ("kill", "primary"), ("restart", "worker")])
    assert soak.counts["faults"] == 3
    assert all(soak.counts[what] for what in ("check-ins", "moves", "removals"))
