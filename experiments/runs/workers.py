"""Where work is done. No result depends on it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from joblib import cpu_count

from competition.settings import silent
from experiments.errors import InputError, Problem
from experiments.progress import compiling_told_once
from experiments.runs import cluster, processes

Task = TypeVar("Task")
Done = TypeVar("Done")


@dataclass(frozen=True)
class Workers:
    """The cores or the cluster that do a run's work, and where its progress is told."""

    jobs: int = 1
    progress: Callable[[str], None] = silent
    nested: bool = False  # already inside a worker, so `jobs` counts threads
    scheduler: str | None = None  # a Dask cluster's address

    def map(self, work: Callable[[Task, "Workers"], Done], tasks: Sequence[Task]) -> Iterator[tuple[int, Done]]:
        """Yield each task's position and result, as they finish. Both travel by value: no disk is shared.

        A task whose worker dies is tried again. If it keeps dying, `LostWorkError` is raised once the rest are done.
        """
        if self.scheduler and tasks:
            calls = [partial(work, task, Workers(nested=True)) for task in tasks]
            return cluster.results(calls, self.scheduler, self.progress)
        if self.jobs == 1 or self.nested or len(tasks) < 2:
            return ((position, work(task, self)) for position, task in enumerate(tasks))
        # Tasks too few to fill the last batch share out its idle cores as threads.
        last_batch = len(tasks) % self.jobs
        threads = [1] * (len(tasks) - last_batch) + [self.jobs // max(last_batch, 1)] * last_batch
        calls = [partial(work, task, Workers(count, nested=True)) for task, count in zip(tasks, threads)]
        return processes.results(calls, min(self.jobs, len(tasks)))


def workers_for(jobs: int | None, progress: Callable[[str], None] | None, scheduler: str | None = None) -> Workers:
    """Check a user's `jobs` and `scheduler`, before any solving, and give their workers."""
    if jobs is not None and jobs < 1:
        raise InputError(Problem("--jobs", f"{jobs} is not a number of jobs", "Give 1 or more"))
    if scheduler is not None:
        cluster.connect(scheduler).close()
    return Workers(jobs or cpu_count(), compiling_told_once(progress) if progress else silent, scheduler=scheduler)
