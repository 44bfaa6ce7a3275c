// The public options of a loading margin, checked and in the core's terms. Each throws OptionError.
#pragma once

#include <atomic>
#include <chrono>
#include <thread>

#include "network/edits.hpp"
#include "network/growth.hpp"
#include "vscopf/loading.hpp"

namespace vscopf::detail {

Stress stress_of(const Grid& grid, const LoadingOptions& options);

// With its elements in order, each once. `option` names it in a message.
Outage outage_of(const Grid& grid, const Contingency& lost, const std::string& option);
std::vector<Outage> outages_of(const Grid& grid, const std::vector<Contingency>& listed);

// The time limit and the user's interruption as one flag, which stays set. Any thread may ask, but
// only the one that made it calls the user's function, so that one should ask while it waits.
class Deadline {
 public:
  explicit Deadline(const LoadingOptions& options);

  bool passed();
  double seconds() const;  // since it was made

 private:
  const LoadingOptions& options_;
  const std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  const std::thread::id caller_ = std::this_thread::get_id();
  std::atomic<bool> passed_{false};
};

}  // namespace vscopf::detail
