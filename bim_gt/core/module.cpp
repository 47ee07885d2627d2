// The entry point of the extension. Each part's bindings lie beside the Python that they serve.
#include <nanobind/nanobind.h>

namespace bim {
void bind_engine(nanobind::module_& module);
void bind_coverage(nanobind::module_& module);
}  // namespace bim

NB_MODULE(_core, module) {
    bim::bind_engine(module);
    bim::bind_coverage(module);
}
