#include "polar/path_list.h"

#include <utility>

#include "polar/vectorised.h"

namespace leftover::polar {
namespace {

constexpr int kBucketShift = 2;
constexpr int32_t kBucket = 1 << kBucketShift;
// Paths this much dearer than the best are dropped even if the list has room.
constexpr int32_t kBeam = 32 * kNat;

void rebase(int32_t* costs, size_t size) {
  int32_t best = costs[0];
  for (size_t path = 0; path < size; ++path) best = std::min(best, costs[path]);
  for (size_t path = 0; path < size; ++path)
    costs[path] = std::min(costs[path] - best, kBeam + kBucket);
}

template <size_t Count>
Llr least_magnitude(const Llr* ratios) {
  Llr least = kCertain;
#pragma GCC unroll 1
  for (size_t i = 0; i < Count; ++i) least = std::min(least, magnitude(ratios[i]));
  return least;
}

}  // namespace

void Origins::chain(Origins& first, Origins& second, size_t paths) {
  if (first.unchanged_) return std::swap(*this, second);
  if (second.unchanged_) return std::swap(*this, first);
  uint32_t* out = overwrite();
  for (size_t path = 0; path < paths; ++path) out[path] = first.index_[second.index_[path]];
}

PathList::PathList(size_t capacity)
    : capacity_(capacity),
      costs_(capacity + 1),
      forking_(capacity + 1),
      histogram_(kBeam / kBucket + 2) {}

const std::vector<PathList::Flip>& PathList::branch(const Llr* rows, size_t width,
                                                    const Llr* weakest, Origins& origins) {
  forks_.clear();
  flips_.clear();
  if (weak_.size() <= width) weak_.resize(width + 1);
  count_paths();

  const int32_t* costs = costs_.data();
  uint32_t* forking = forking_.data();
  size_t count = 0;
  for (size_t path = 0, size = size_, limit = size_t(limit_); path < size; ++path) {
    forking[count] = uint32_t(path);
    count += size_t(costs[path] + weakest[path]) < limit;
  }
  for (size_t i = 0; i < count; ++i) {
    const uint32_t path = forking[i];
    if (costs[path] + weakest[path] < limit_) fork_path(path, rows + path * width, width);
  }

  if (forks_.empty() && histogram_.back() == 0)
    origins.set_unchanged();
  else
    keep_cheapest(origins);
  return flips_;
}

void PathList::count_paths() {
  vectorised<rebase>(costs_.data(), size_);
  std::fill(histogram_.begin(), histogram_.end(), 0);
  uint32_t* histogram = histogram_.data();
  const int32_t* costs = costs_.data();
  for (size_t path = 0, size = size_; path < size; ++path) ++histogram[costs[path] >> kBucketShift];
  limit_ = kBeam;
  below_ = size_ - histogram[kBeam / kBucket] - histogram[kBeam / kBucket + 1];
  tighten();
}

inline void PathList::tighten() {
  while (below_ >= capacity_) {
    limit_ -= kBucket;
    below_ -= histogram_[limit_ >> kBucketShift];
  }
}

inline void PathList::admit(const Fork& fork) {
  forks_.push_back(fork);
  ++histogram_[fork.cost >> kBucketShift];
  ++below_;
  tighten();
}

inline void PathList::fork_path(uint32_t path, const Llr* row, size_t width) {
  const int32_t cost = costs_[path], room = limit_ - cost;
  if (width == 1) return admit({cost + magnitude(row[0]), -1, path, 0, 1});

  uint64_t* weak = weak_.data();
  uint32_t count = 0;
  constexpr size_t kRun = 16;  // long rows have few weak bits, so most runs are skipped whole
  for (size_t start = 0; start < width; start += kRun) {
    if (width > kRun && least_magnitude<kRun>(row + start) >= room) continue;
    for (size_t position = start; position < std::min(start + kRun, width); ++position) {
      const Llr size = magnitude(row[position]);
      weak[count] = uint64_t(size) << 32 | position;
      count += size < room;
    }
  }
  if (count > 1) std::sort(weak, weak + count);

  const auto extend = [&](int32_t parent, int32_t parent_cost, uint32_t from) {
    for (uint32_t i = from; i < count; ++i) {
      const int32_t total = parent_cost + int32_t(weak[i] >> 32);
      if (total >= limit_) break;
      admit({total, parent, path, uint32_t(weak[i]), i + 1});
    }
  };
  size_t next = forks_.size();
  extend(-1, cost, 0);
  for (; count > 1 && next < forks_.size(); ++next)
    extend(int32_t(next), forks_[next].cost, forks_[next].next_weak);
}

void PathList::keep_cheapest(Origins& origins) {
  uint32_t* origin = origins.overwrite();
  int32_t* costs = costs_.data();
  size_t kept = 0, spare = capacity_ - below_;
  const auto survives = [&spare, limit = limit_](int32_t cost) {
    const bool tied = (uint32_t(cost - limit) < uint32_t(kBucket)) & (spare > 0);
    spare -= tied;
    return (cost < limit) | tied;
  };
  for (size_t path = 0, size = size_; path < size; ++path) {
    const int32_t cost = costs[path];
    costs[kept] = cost;
    origin[kept] = uint32_t(path);
    kept += survives(cost);
  }
  for (const Fork& fork : forks_) {
    if (!survives(fork.cost)) continue;
    costs[kept] = fork.cost;
    origin[kept] = fork.path;
    for (const Fork* step = &fork;; step = &forks_[step->parent]) {
      flips_.push_back({uint32_t(kept), step->position});
      if (step->parent < 0) break;
    }
    ++kept;
  }
  size_ = kept;
}

}  // namespace leftover::polar
