// The body of sweep(). sweep.cpp includes it once for portable code and once for AVX-512,
// after defining TARGET, kWidth, the vectors Signed and Unsigned, and the operations on them that
// C++ lacks.

TARGET inline Signed load(const int16_t* from) {
  Signed value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

TARGET inline void store(int16_t* to, Signed value) { std::memcpy(to, &value, sizeof value); }

TARGET inline uint32_t sum_lanes(Unsigned values) {
  uint32_t sum = 0;
  for (uint32_t lane = 0; lane < kWidth; ++lane) sum += values[lane];
  return sum;
}

TARGET inline Unsigned reply_index(Unsigned total) {
  return smaller(total, (total >> kBinBits) + kFirstBin);
}

// Updates kWidth of a layer's checks, from lane `first` on.
TARGET inline void update_checks(Workspace& work, const CheckRule& rule, size_t layer,
                                 size_t first_edge, uint32_t first, Progress& progress) {
  const size_t degree = work.degrees[layer];
  const Edge *edges = &work.edges[first_edge], *coming = work.look_ahead(layer, first_edge);
  Lanes<int8_t>* messages = work.messages.data() + first_edge;
  Lanes<int16_t>* beliefs = work.beliefs.data();
  Lanes<int16_t>* inputs = work.scratch.data();
  const Lanes<int16_t>* doubled = inputs + 2 * degree;
  const DoubtTable doubts(rule);

  const Signed target = load(work.targets[layer].lane + first);
  const Signed muted = -(target & 1);
  Signed input_signs = target, belief_signs = target;
  Unsigned total = Unsigned(muted), most = {};
  for (size_t i = 0; i < degree; ++i) {
    const Edge edge = edges[i];
    __builtin_prefetch(messages + i + kLookAhead);
    const Signed belief = load_rotated(beliefs[edge.column], doubled + 2 * i, edge.shift, first);
    const Signed input = belief - load_bytes(messages[i].lane + first);
    const Unsigned doubt = doubts(smaller(magnitude(input) >> 1, Unsigned{} + (kDoubtLevels - 1)));
    store(inputs[2 * i].lane, input);
    store(inputs[2 * i + 1].lane, Signed(doubt));
    belief_signs ^= belief;
    input_signs ^= input;
    total = add_saturating(total, doubt);
    most = larger(most, doubt);
  }

  Unsigned weakest, slope, strongest, unused;
  look_up(rule.reply, reply_index(total), weakest, slope);
  look_up(rule.reply, reply_index(total - most), strongest, unused);
  progress.unsatisfied += sum_lanes(Unsigned(belief_signs & ~muted) >> 15);
  progress.confidence += sum_lanes(weakest);

  for (size_t i = 0; i < degree; ++i) {
    __builtin_prefetch(beliefs + coming[i].column);
    const Signed input = load(inputs[2 * i].lane);
    const Unsigned doubt = Unsigned(load(inputs[2 * i + 1].lane));
    const Unsigned chord = weakest + high_product(doubt, slope);
    const Unsigned reply = select_equal(doubt, most, strongest, chord);
    const Signed message = with_sign(Signed(reply >> kFractionBits), input ^ input_signs);
    store_bytes(messages[i].lane + first, message);
    store(beliefs[edges[i].column].lane + first, input + message);
  }
}

TARGET Progress sweep(Workspace& work) {
  const CheckRule& rule = check_rule();
  Progress progress;
  size_t first_edge = 0;
  for (size_t layer = 0; layer < work.degrees.size(); ++layer) {
    const size_t degree = work.degrees[layer];
    if constexpr (kWidth < kLanes) {
      // Narrow vectors rotate a column by reading from two copies of it, end to end.
      Lanes<int16_t>* doubled = work.scratch.data() + 2 * degree;
      for (size_t i = 0; i < degree; ++i) {
        const int16_t* column = work.beliefs[work.edges[first_edge + i].column].lane;
        for (uint32_t first = 0; first < kLanes; first += kWidth) {
          store(doubled[2 * i].lane + first, load(column + first));
          store(doubled[2 * i + 1].lane + first, load(column + first));
        }
      }
    }
    for (uint32_t first = 0; first < kLanes; first += kWidth)
      update_checks(work, rule, layer, first_edge, first, progress);
    first_edge += degree;
  }
  return progress;
}
