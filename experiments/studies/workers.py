"""Where work is done. No result depends on it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from joblib import Parallel, delayed

from competition.settings import silent

Task = TypeVar("Task")
Done = TypeVar("Done")


@dataclass(frozen=True)
class Workers:
    jobs: int = 1
    progress: Callable[[str], None] = silent
    nested: bool = False  # already inside a worker, so `jobs` counts threads

    def map(self, work: Callable[[Task, "Workers"], Done], tasks: Sequence[Task]) -> Iterator[tuple[int, Done]]:
        """Each task's position and result, as they finish."""
        if self.jobs == 1 or self.nested or len(tasks) < 2:
            return ((position, work(task, self)) for position, task in enumerate(tasks))
        # Tasks too few to fill the last batch share out its idle cores as threads.
        last_batch = len(tasks) % self.jobs
        threads = [1] * (len(tasks) - last_batch) + [self.jobs // max(last_batch, 1)] * last_batch
        calls = (delayed(_numbered)(work, *each) for each in zip(range(len(tasks)), tasks, threads))
        return iter(Parallel(min(self.jobs, len(tasks)), return_as="generator_unordered", batch_size=1)(calls))


def _numbered(work: Callable[[Any, Workers], Done], position: int, task: Any, threads: int) -> tuple[int, Done]:
    return position, work(task, Workers(threads, nested=True))
