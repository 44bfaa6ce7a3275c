#include "bindings/bindings.hpp"
#include "vscopf/errors.hpp"

namespace {

void raise(const char* type, const vscopf::Error& error) {
  namespace py = pybind11;
  const std::string message = error.what();
  // A message may quote bytes of a file that are not UTF-8.
  py::set_error(py::module_::import("vscopf._support.errors").attr(type),
                py::bytes(message).attr("decode")("utf-8", "replace"));
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  pybind11::register_local_exception_translator([](std::exception_ptr pointer) {
    try {
      if (pointer) std::rethrow_exception(pointer);
    } catch (const vscopf::CaseError& error) {
      raise("CaseError", error);
    } catch (const vscopf::OptionError& error) {
      raise("OptionError", error);
    } catch (const vscopf::SolverError& error) {
      raise("SolverError", error);
    }
  });
  module.attr("version") = VSCOPF_VERSION;
  vscopf::bindings::bind_case(module);
  vscopf::bindings::bind_network(module);
  vscopf::bindings::bind_conic(module);
  vscopf::bindings::bind_local(module);
  vscopf::bindings::bind_relaxation(module);
  vscopf::bindings::bind_power_flow(module);
  vscopf::bindings::bind_dispatch(module);
  vscopf::bindings::bind_secure(module);
  vscopf::bindings::bind_advice(module);
  vscopf::bindings::bind_stochastic(module);
}
