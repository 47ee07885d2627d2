// Python bindings for maximum coverage and its upper bound. core/_core.pyi names the arguments.
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "proof/branch.hpp"
#include "core/arrays.hpp"
#include "search/cover.hpp"

namespace bim {
namespace {

using Stored = std::tuple<In<uint32_t>, In<uint32_t>, uint16_t, bool, double>;

// Constructs an instance in place from the pieces of the samples.
void build(Instance* self, const std::vector<Stored>& stored, size_t strata,
           In<int32_t> position_of, In<double> alone, In<double> cost) {
    std::vector<Piece> pieces;
    for (const auto& [sizes, members, stratum, stubs, weight] : stored)
        pieces.push_back(
            {sizes.data(), members.data(), sizes.size(), members.size(), stratum, stubs, weight});
    nb::gil_scoped_release released;
    WorkMonitor monitor;
    new (self) Instance(pieces, strata, position_of.data(), to_vector(alone), to_vector(cost),
                        monitor);
}

// Runs greedy from `start`, then swaps. Returns the seeds, the weight that they cover in each
// stratum, and the gain per price at which the budget or the seed limit ran out.
nb::tuple cover(const Instance& instance, double budget, size_t max_seeds, In<double> price,
                In<double> linear, In<double> rows, In<double> targets, In<uint32_t> start,
                size_t swap_work, double seconds) {
    std::vector<uint32_t> seeds;
    std::vector<double> covered;
    double margin;
    {
        nb::gil_scoped_release released;
        WorkMonitor monitor(seconds);
        const Knapsack knapsack{budget, max_seeds, to_vector(price)};
        Cover plan(instance, knapsack, {to_vector(linear), rows.data(), to_vector(targets)}, monitor);
        for (size_t i = 0; i < start.size(); ++i) plan.add_if_fits(start(i));
        margin = plan.fill() * (plan.score.is_plain() ? linear(0) : 1);
        if (swap_work) {
            plan.swap(swap_work);
            plan.fill();
        }
        seeds = plan.seeds;
        covered = plan.score.covered();
    }
    return nb::make_tuple(to_numpy(std::move(seeds)), to_numpy(std::move(covered)), margin);
}

// Lowers the Lagrangian dual for these weights and prices. Returns the bound, the approximate LP
// solution, and the weight that this solution covers in each stratum.
nb::tuple descend(Bound& bound, In<double> by_stratum, In<double> price, double outside,
                  double toward, double enough, double pace, int iterations, double seconds) {
    double value;
    std::vector<double> covered;
    {
        nb::gil_scoped_release released;
        WorkMonitor monitor(seconds);
        bound.set_problem(by_stratum.data(), to_vector(price), outside, monitor);
        value = bound.relaxation.descend({toward, enough, pace, iterations}, monitor);
        covered = bound.covered();
    }
    return nb::make_tuple(value, to_numpy(std::vector(bound.relaxation.share)),
                          to_numpy(std::move(covered)));
}

// Returns the cluster bound, which starts from where the last descent ended.
double in_clusters(const Bound& bound, double toward, double enough, int iterations,
                  double seconds) {
    nb::gil_scoped_release released;
    WorkMonitor monitor(seconds);
    return bound.in_clusters({toward, enough, 1, iterations}, monitor);
}

// Lowers the bound `value` toward `target` by branch and bound. Returns the new bound, and a plan
// that was found above one of the levels tried, which is empty if there was none.
nb::tuple branch(const Bound& bound, double budget, size_t max_seeds, double value, double target,
                 double step, size_t work, double seconds) {
    std::vector<uint32_t> plan;
    {
        nb::gil_scoped_release released;
        WorkMonitor monitor(seconds);
        BranchAndBound search(bound, budget, max_seeds, work, monitor);
        value = search.lower(value, target, step);
        plan = search.best_plan;
    }
    return nb::make_tuple(value, to_numpy(std::move(plan)));
}

}  // namespace

void bind_coverage(nb::module_& module) {
    nb::class_<Instance>(module, "Instance")
        .def("__init__", build)
        .def_ro("settled", &Instance::settled)
        .def_ro("unsettled_stubs", &Instance::unsettled_stubs)
        .def("cap",
             [](Instance& instance, In<uint8_t> members, In<double> left) {
                 instance.capped = to_vector(members);
                 instance.cap_budgets.left.assign(left.data(), left.data() + left.size());
             })
        .def("cover", cover)
        .def("covered",
             [](const Instance& instance, In<uint32_t> plan) {
                 return to_numpy(instance.covered(to_vector(plan)));
             })
        .def(
            "bound",
            [](const Instance& instance, In<uint32_t> plan, In<double> discount) {
                return Bound(instance, to_vector(plan), to_vector(discount));
            },
            nb::keep_alive<0, 1>());
    nb::class_<Bound>(module, "Bound")
        .def("descend", descend)
        .def("in_clusters", in_clusters)
        .def("branch", branch);
}

}  // namespace bim
