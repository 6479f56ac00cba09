// The list of a list decoder: each path's cost, and the choice of which paths go on.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "polar/llr.h"

namespace leftover::polar {

// For each path after some step, the path before that step from which it descends.
class Origins {
 public:
  explicit Origins(size_t capacity) : index_(capacity + 1) {}

  bool unchanged() const { return unchanged_; }
  uint32_t operator[](size_t path) const { return unchanged_ ? uint32_t(path) : index_[path]; }
  const uint32_t* data() const { return index_.data(); }

  void set_unchanged() { unchanged_ = true; }
  uint32_t* overwrite() {
    unchanged_ = false;
    return index_.data();
  }
  // Becomes the origins of two steps in a row, and may spoil both arguments.
  void chain(Origins& first, Origins& second, size_t paths);

 private:
  std::vector<uint32_t> index_;
  bool unchanged_ = true;
};

class PathList {
 public:
  struct Flip {
    uint32_t path, position;
  };

  explicit PathList(size_t capacity);

  size_t size() const { return size_; }
  int32_t* costs() { return costs_.data(); }

  // Extends the paths by `width` free bits, and keeps the cheapest. Each path has a row of ratios
  // in `rows` and their least magnitude in `weakest`, and its cost already includes the likeliest
  // bits. A new path takes its origin's likeliest bits, but for the flips returned.
  const std::vector<Flip>& branch(const Llr* rows, size_t width, const Llr* weakest,
                                  Origins& origins);

 private:
  struct Fork {
    int32_t cost;
    int32_t parent;  // the fork with one flip fewer, or -1
    uint32_t path, position;
    uint32_t next_weak;  // further flips are taken from here on in weak_
  };

  void count_paths();
  void admit(const Fork& fork);
  void tighten();
  void fork_path(uint32_t path, const Llr* row, size_t width);
  void keep_cheapest(Origins& origins);

  size_t capacity_, size_ = 1;
  std::vector<int32_t> costs_;
  std::vector<uint32_t> forking_;
  std::vector<uint64_t> weak_;  // magnitude, then position
  std::vector<Fork> forks_;
  std::vector<Flip> flips_;

  // Costs are counted in narrow buckets, which selects without sorting. The `below_` paths that
  // cost less than `limit_` all fit; the bucket at the limit fills what room is left.
  std::vector<uint32_t> histogram_;
  int32_t limit_ = 0;
  size_t below_ = 0;
};

}  // namespace leftover::polar
