"""The state from which every question starts: a compiled network, constraints and workers."""

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ...common import limits
from ...common.clock import Clock
from ...common.dialect import named, option
from ...common.errors import InputError, one_of, quoted, whole
from ...common.notes import Note
from ...common.options import Form
from ...coverage.proof.risk import Risk
from ...coverage.prove import Prover
from ...coverage.question.constraints import Constraints
from ...coverage.question.task import Task
from ...engines import ENGINES, choose_engine, pools
from ...engines.base import Engine, Runs
from ...engines.simulator import Simulator
from ...network.network import Network, as_network, snapshot_of
from ...network.snapshot import Snapshot
from ...network.ties import describe_reading
from ...strategies.ris import prover_for
from ...tables.cells.units import spoken
from ..results.record import Setup
from .diffusion import Diffusion, incompatible_error
from .efficacy import recorded_efficacy
from .goals import goal_of
from .hiring import Hiring
from .outbreak import is_outbreak, reworded
from .settings import OPTIONS, Settings

_DEFAULT_RUNS = 10_000  # gives a standard error of 1% of the standard deviation of one cascade
_SCALAR_FORMS = (Form.TEXT, Form.WHOLE, Form.NUMBER, Form.SWITCH, Form.SHARE, Form.MEMORY)
_NOT_NEEDED_TO_REPEAT = ("workers", "dates")  # dates are recorded as steps


class Session:
    """One question's checked input, with the simulator that answers it.

    Use it as a context manager, which stops the workers on leaving.
    """

    def __init__(self, network: Network, settings: Settings):
        self.settings = settings
        self.streams = settings.streams
        self.precision = settings.precision
        self.is_timed = settings.time_limit is not None
        self._clock = Clock(self.precision.time_limit)
        self.runs_were_given = settings.runs is not None
        self.runs = _DEFAULT_RUNS
        if self.runs_were_given:
            self.runs = whole("runs", settings.runs, 1, limits.RUNS)

        self.notes: list[Note] = []
        given = checked_snapshot(network)
        self._reading = describe_reading(given)
        self.diffusion = diffusion = Diffusion.of(given, settings, self.notes)
        self.network = diffusion.network
        if settings.chooses and diffusion.basis == "assumed":
            self.notes.append(_advice_on_assumed_probability(self.settings.question))
        self.hiring = Hiring.of(diffusion, settings, self.notes)
        is_fair = settings.chooses and diffusion.goal == "fair"
        if is_fair or settings.at_least is not None:
            self.require_rr_sets(option("goal", "fair") if is_fair else option("at_least"))
        self.goal = goal_of(self.network, is_fair, settings.at_least)
        engine_class = choose_engine(one_of("engine", settings.engine, ENGINES), self.notes)
        engine = engine_class(diffusion.arrivals, self.network.payoff, diffusion.terms)
        self.simulator = self.simulator_of(engine)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_class: type | None, *_: object) -> None:
        self.simulator.pool.close(failed=error_class is not None)

    def __getstate__(self) -> dict[str, Any]:
        """Pickle a session for a cluster's worker, where it runs in one thread."""
        engine = self.simulator.engine
        simulator = Simulator(engine, pools.Pool(engine))
        # The settings may hold a client or a callback, so only what they led to is sent.
        return {**vars(self), "_setup": self._setup, "simulator": simulator, "settings": Settings()}

    def simulator_of(self, engine: Engine) -> Simulator:
        """Make a simulator with the workers that the user asked for. Its pool must be closed."""
        return Simulator(engine, _make_pool(engine, self.settings), self.settings.progress)

    def stop(self) -> None:
        """Interrupt the engine's work, from any thread."""
        self.simulator.engine.stop()

    def task(self, purpose: str | None = None) -> Task:
        """Return what a prover works from. A purpose makes its draws independent of `select`'s."""
        streams = self.streams.apart(purpose) if purpose else self.streams
        adopters = tuple(self.diffusion.adopters.tolist())
        return Task(self.simulator, streams, self.goal, self.precision, adopters)

    def prover(
        self,
        all_constraints: list[Constraints],
        purpose: str | None = None,
        shared: bool = False,
        **task_changes: Any,
    ) -> Prover:
        """Make a prover for plans within these constraints, if the rule has RR sets.

        With `shared`, its sample serves several plans. `task_changes` replace fields of the task.
        """
        return prover_for(replace(self.task(purpose), **task_changes), all_constraints, shared)

    @property
    def has_rr_sets(self) -> bool:
        """Whether the rule has reverse-reachable (RR) sets, which every certificate needs."""
        return self.diffusion.arrivals.has_rr_sets

    def require_rr_sets(self, feature: str) -> None:
        """Refuse the named feature unless the rule has reverse-reachable (RR) sets."""
        if not self.has_rr_sets:
            why = "the rule has no reverse-reachable sets, so nothing can be proved under it"
            raise incompatible_error(feature, option("rule", self.diffusion.rule), why)

    def risk(self) -> Risk:
        """Return the failure probability that all of the answer's certificates share."""
        return Risk(1 - self.precision.confidence)

    def clock(self, parts: int = 1) -> Clock:
        """Return the clock for the next of `parts` remaining parts of the question.

        The parts share a time limit that the user set. Otherwise each has the default limit.
        """
        return self._clock.next_of(parts) if self.is_timed else Clock(self.precision.time_limit)

    def worlds(self, purpose: str = "judge") -> Runs:
        """Return the worlds for a purpose. The default ones are reported, and never chosen on."""
        return Runs(self.streams.key(purpose), 0, self.runs)

    def seeds(self, labels: Any, role: str = "seeds") -> np.ndarray:
        """Return the nodes that have adopted already, followed by the nodes with these labels."""
        nodes = self.network.labels.nodes(labels, role, self.notes)
        self.hiring.check_seeds(nodes)
        new = self.hiring.without_adopters(nodes, role, self.notes)
        return np.append(self.diffusion.adopters, new)

    def setup(self, notes: Sequence[Note] = (), runs: int | None = None) -> Setup:
        """Return the record of this question, with a result's own notes after the session's."""
        notes = [*self.notes, *notes]
        if self._setup.is_outbreak:
            notes = [reworded(note) for note in notes]
        return replace(self._setup, notes=tuple(notes), runs=runs or self.runs)

    @cached_property
    def _setup(self) -> Setup:
        network = self.network
        diffusion = self.diffusion
        labels = network.labels
        audience = None
        if self.settings.audience is not None:
            audience = labels.of(labels.nodes(self.settings.audience, "audience", []))
        so_far = None
        if history := diffusion.history:
            adoptions = zip(labels.of(history.nodes), history.times.tolist(), strict=True)
            so_far = [[label, step] for label, step in adoptions]
        payoff_source = network.record.headers.get("payoff")
        return Setup(
            nodes=network.size,
            arcs=len(network.heads),
            deadline=diffusion.deadline,
            rule=diffusion.rule,
            runs=self.runs,
            engine=self.simulator.engine.name,
            rng=self.streams.seed,
            notes=(),
            planning=self._other_options(),
            step=None if network.step is None else spoken(network.step),
            currency=network.currency,
            goal=diffusion.goal,
            rival=labels.of(diffusion.terms.rivals),
            head_start=diffusion.terms.head_start,
            probabilities=diffusion.basis,
            now=diffusion.now if diffusion.history else None,
            blocked=labels.of(diffusion.blocked),
            may_decline=network.may_decline,
            payoff=float(network.payoff.sum()),
            counts_people=bool(((network.payoff == 1) | (network.payoff == 0)).all()),
            audience=audience,
            so_far=so_far,
            reading=self._reading,
            is_outbreak=is_outbreak(self.settings, network),
            all_places=[] if network.places is None else labels.of(np.flatnonzero(network.places)),
            payoff_name=payoff_source[1] if payoff_source else None,
            start=diffusion.start,
            efficacy=recorded_efficacy(network, diffusion.efficacy),
        )

    def _other_options(self) -> dict[str, Any]:
        """Return the options that were set and have no field of their own in `Setup`."""
        left_out = {field.name for field in fields(Setup)}.union(_NOT_NEEDED_TO_REPEAT)
        recorded = {}
        for name, declared in OPTIONS.items():
            value = getattr(self.settings, name)
            is_recorded = declared.form in _SCALAR_FORMS and name not in left_out
            if is_recorded and value != declared.default:
                recorded[name] = getattr(self.precision, name, value)  # there, it is a float
        if any(self.goal.floors):
            floors = zip(self.goal.names, self.goal.floors, strict=True)
            recorded["at_least"] = {name: floor for name, floor in floors if floor}
        return recorded | self.hiring.asked


def checked_snapshot(network: Network) -> Snapshot:
    """Return the network's arrays, refusing anything but a network or a graph that has nodes."""
    snapshot = snapshot_of(as_network(network))
    if not snapshot.size:
        raise InputError("the network has no nodes")
    return snapshot


def _advice_on_assumed_probability(question: str) -> Note:
    """Return a note on what to do in place of planning with an assumed probability."""
    guesses = f"plan for several guesses at once with {named('robust_plan', '--scenario')}"
    if question == "block":
        guesses = f"see if other values of {option('probability')} change it"
    return Note(
        "plan-rests-on-guess",
        f"The plan rests on that guess: estimate it with learn or calibrate, or {guesses}.",
    )


def _make_pool(engine: Engine, settings: Settings) -> pools.Pool:
    """Return what runs the simulations: a Dask cluster, this thread, threads or processes."""
    asked = settings.workers
    workers = pools.usable_cores() if asked is None else whole("workers", asked, 1, limits.WORKERS)
    if settings.client is not None:
        if not hasattr(settings.client, "register_plugin"):
            raise InputError(f"client {quoted(settings.client)} is not a dask.distributed.Client")
        return pools.Cluster(engine, settings.client)
    if workers == 1:
        return pools.Pool(engine)
    if engine.releases_gil:
        return pools.Threads(engine, workers)
    return pools.Processes(engine, workers, eager=asked is not None)
