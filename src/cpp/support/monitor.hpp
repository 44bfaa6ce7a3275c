// How a long job is watched and stopped. Every member may be left empty.
#pragma once

#include <functional>
#include <string>

namespace vscopf::detail {

struct Monitor {
  bool stopped() const { return interrupted && interrupted(); }
  void say(const std::string& step) const {
    if (report) report(step);
  }

  std::function<bool()> interrupted;
  std::function<void(const std::string&)> report;
  std::function<void(const std::string&)> enter_stage;
  std::function<void()> leave_stage;  // must not throw
};

// Counts its lifetime towards a stage of the job.
class Stage {
 public:
  Stage(const Monitor& monitor, const char* name) : monitor_(monitor) {
    if (monitor.enter_stage) monitor.enter_stage(name);
  }
  ~Stage() {
    if (monitor_.leave_stage) monitor_.leave_stage();
  }
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;

 private:
  const Monitor& monitor_;
};

}  // namespace vscopf::detail
