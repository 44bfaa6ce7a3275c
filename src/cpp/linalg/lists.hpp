#pragma once

#include <numeric>
#include <vector>

namespace vscopf::detail {

// Many short lists of integers in one array.
struct Lists {
  struct View {
    const int *first, *last;
    const int* begin() const { return first; }
    const int* end() const { return last; }
  };

  std::vector<int> starts{0};
  std::vector<int> items;

  int size() const { return static_cast<int>(starts.size()) - 1; }
  int length(int list) const { return starts[list + 1] - starts[list]; }
  View operator[](int list) const {
    return {items.data() + starts[list], items.data() + starts[list + 1]};
  }
  void end_list() { starts.push_back(static_cast<int>(items.size())); }
};

// For each key below `keys`, the indices that have it, in order. A key of −1 is left out.
inline Lists group_by(const std::vector<int>& key_of, int keys) {
  Lists groups;
  groups.starts.assign(keys + 2, 0);
  for (const int key : key_of) groups.starts[key + 2] += key >= 0;
  std::partial_sum(groups.starts.begin(), groups.starts.end(), groups.starts.begin());
  groups.items.resize(groups.starts.back());
  for (int index = 0; index < static_cast<int>(key_of.size()); ++index) {
    if (key_of[index] >= 0) groups.items[groups.starts[key_of[index] + 1]++] = index;
  }
  groups.starts.pop_back();
  return groups;
}

// `each(put)` must call put(list, item) for every item, and is run twice.
template <typename Each>
Lists gather_lists(int lists, Each each) {
  Lists gathered;
  std::vector<int>& starts = gathered.starts;
  starts.assign(lists + 2, 0);
  each([&](int list, int) { ++starts[list + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  gathered.items.resize(starts.back());
  each([&](int list, int item) { gathered.items[starts[list + 1]++] = item; });
  starts.pop_back();
  return gathered;
}

}  // namespace vscopf::detail
