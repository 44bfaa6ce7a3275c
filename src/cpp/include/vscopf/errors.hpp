#pragma once

#include <stdexcept>

namespace vscopf {

/// Base of the exceptions that this library throws.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A case is unreadable, inconsistent, or uses something that is not modelled.
class CaseError : public Error {
 public:
  using Error::Error;
};

/// An argument is out of range or of the wrong size.
class OptionError : public Error {
 public:
  using Error::Error;
};

/// A numerical method broke down, or would need more memory than allowed.
class SolverError : public Error {
 public:
  using Error::Error;
};

}  // namespace vscopf
