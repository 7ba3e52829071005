"""How many processes run by default."""

import os

import pytest

from ocp_verify.model import cgroups
from ocp_verify.workers import cores


def test_the_cores_are_counted_without_affinity(monkeypatch):
    from ocp_verify import workers

    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    assert workers.job_count(None) == os.cpu_count()


@pytest.mark.parametrize(
    ("files", "environment", "jobs"),
    [
        ({}, {}, 64),
        ({"cpu.max": "max 100000"}, {}, 64),
        ({"cpu.max": "150000 100000"}, {}, 2),
        ({"batch/cpu.max": "400000 100000", "batch/job/cpu.max": "max 100000"}, {}, 4),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, {}, 64),
        ({"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, {}, 1),
        ({"cpu/slurm/cpu.cfs_quota_us": "300", "cpu/slurm/cpu.cfs_period_us": "100"}, {}, 3),
        ({}, {"SLURM_CPUS_PER_TASK": "6", "SLURM_CPUS_ON_NODE": "12"}, 6),
        ({}, {"SLURM_CPUS_ON_NODE": "12"}, 12),
    ],
)
def test_the_default_is_the_share_of_cores(monkeypatch, tmp_path, files, environment, jobs):
    for name, text in {**files, "membership": "3:cpu,cpuacct:/slurm/job\n0::/batch/job"}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(cgroups, "ROOT", tmp_path)
    monkeypatch.setattr(cgroups, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 128)
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"):
        monkeypatch.delenv(name, raising=False)
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert cores.job_count(None) == jobs
    assert cores.job_count(100) == 100
