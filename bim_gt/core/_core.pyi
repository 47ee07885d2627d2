from collections.abc import Sequence

from numpy import ndarray

def instruction_sets() -> list[str]: ...

class Query:
    def __init__(
        self,
        deadline: int,
        head_start: int,
        rivals: ndarray,
        contain: bool,
        accept: ndarray,
        need: ndarray,
    ) -> None: ...
    def keep_worlds(self) -> None: ...
    def stop(self) -> None: ...

class Sampler:
    def __init__(
        self,
        offsets: ndarray,
        heads: ndarray,
        top_byte_limit: ndarray,
        scale: ndarray,
        row: ndarray,
        row_start: ndarray,
        steps: ndarray,
        cumulative: ndarray,
        interval_start: ndarray,
        sender: ndarray,
        period_row: ndarray,
        backward: bool,
        same_delay: int,
        efficacy: ndarray,
        immunity: ndarray,
        instruction_set: str,
    ) -> None: ...
    def cascades(
        self,
        query: Query,
        stream: int,
        first: int,
        count: int,
        seeds: ndarray,
        payoff: ndarray,
        checkpoints: ndarray,
        tracked: int,
    ) -> tuple[ndarray, ndarray, ndarray, ndarray, ndarray]: ...
    def rr_sets(
        self,
        query: Query,
        stream: int,
        first: int,
        count: int,
        roots: ndarray,
        cumulative: ndarray,
        marks: ndarray,
        quorum: int,
    ) -> tuple[ndarray, ndarray, ndarray, ndarray, ndarray, ndarray, int, int]: ...
    def shortest_paths(
        self,
        query: Query,
        stream: int,
        first: int,
        count: int,
        roots: ndarray,
        cumulative: ndarray,
        sources: ndarray,
        per_world: int,
    ) -> tuple[ndarray, ndarray, ndarray, int]: ...
    def path_pairs(
        self,
        query: Query,
        stream: int,
        first: int,
        count: int,
        roots: ndarray,
        cumulative: ndarray,
        sources: ndarray,
        weight: ndarray,
        weight_again: ndarray,
    ) -> tuple[ndarray, ndarray, int]: ...
    def blocking_sample(
        self,
        query: Query,
        stream: int,
        first: int,
        count: int,
        sources: ndarray,
        payoff: ndarray,
        max_arcs: int,
    ) -> DominatorSample: ...
    def gains(
        self,
        query: Query,
        stream: int,
        times: ndarray,
        open: ndarray,
        missing: ndarray,
        payoff: ndarray,
        horizon: int,
        timed: bool,
        nodes: ndarray,
        per_set: int,
        keep: bool,
    ) -> ndarray: ...

class DominatorSample:
    spread: float
    runs: int
    work: int
    def nodes(self) -> ndarray: ...
    def gains(self) -> ndarray: ...
    def block(self, indices: ndarray) -> None: ...

class Instance:
    def __init__(
        self,
        pieces: Sequence[tuple[ndarray, ndarray, int, bool, float]],
        strata: int,
        position_of: ndarray,
        alone: ndarray,
        cost: ndarray,
    ) -> None: ...
    @property
    def settled(self) -> list[float]: ...
    @property
    def unsettled_stubs(self) -> list[float]: ...
    def cover(
        self,
        budget: float,
        max_seeds: int,
        price: ndarray,
        linear: ndarray,
        rows: ndarray,
        targets: ndarray,
        start: ndarray,
        swap_work: int,
        seconds: float,
    ) -> tuple[ndarray, ndarray, float]: ...
    def cap(self, members: ndarray, cap_budgets: ndarray) -> None: ...
    def covered(self, plan: ndarray) -> ndarray: ...
    def bound(self, plan: ndarray, discount: ndarray) -> Bound: ...

class Bound:
    def descend(
        self,
        by_stratum: ndarray,
        price: ndarray,
        outside: float,
        toward: float,
        enough: float,
        pace: float,
        iterations: int,
        seconds: float,
    ) -> tuple[float, ndarray, ndarray]: ...
    def in_clusters(
        self, toward: float, enough: float, iterations: int, seconds: float
    ) -> float: ...
    def branch(
        self,
        budget: float,
        max_seeds: int,
        value: float,
        target: float,
        step: float,
        work: int,
        seconds: float,
    ) -> tuple[float, ndarray]: ...
