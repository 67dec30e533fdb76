// The module, which the other files of this folder fill. __init__.pyi lists every function.
#include "bindings/arrays.hpp"

namespace relbdd {

void bind_core(nb::module_& module);
void bind_bdd(nb::module_& module);
void bind_collection(nb::module_& module);
void bind_conditions(nb::module_& module);
void bind_counting(nb::module_& module);
void bind_cp(nb::module_& module);
void bind_events(nb::module_& module);
void bind_formats(nb::module_& module);
void bind_glance(nb::module_& module);
void bind_mcs(nb::module_& module);
void bind_model(nb::module_& module);
void bind_motifs(nb::module_& module);
void bind_optimum(nb::module_& module);
void bind_relation(nb::module_& module);
void bind_sweep(nb::module_& module);
void bind_symmetry(nb::module_& module);
void bind_xml(nb::module_& module);

}  // namespace relbdd

// One more expansion, so that NB_MODULE sees the name of the build and not the macro that holds it.
#define RELBDD_NAMED_MODULE(name) NB_MODULE(name, module)

RELBDD_NAMED_MODULE(RELBDD_MODULE) {
  nb::set_leak_warnings(false);
  relbdd::bind_core(module);
  relbdd::bind_bdd(module);
  relbdd::bind_collection(module);
  relbdd::bind_conditions(module);
  relbdd::bind_counting(module);
  relbdd::bind_cp(module);
  relbdd::bind_events(module);
  relbdd::bind_formats(module);
  relbdd::bind_glance(module);
  relbdd::bind_mcs(module);
  relbdd::bind_model(module);
  relbdd::bind_motifs(module);
  relbdd::bind_optimum(module);
  relbdd::bind_relation(module);
  relbdd::bind_sweep(module);
  relbdd::bind_symmetry(module);
  relbdd::bind_xml(module);
}
