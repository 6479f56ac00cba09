// The kernels of one SIMD level. Include this in the level's namespace, after its primitives:
//
//   kCosts               for the choice of algorithm
//   Vec                  a vector of Words; `Pair` is one of two
//   Multiplied           Vec if one instruction multiplies all of its pairs, otherwise Pair
//   even_products(a, b)  in each pair, the 128-bit carry-less product of the first words
//   odd_products(a, b)   the same of the second words; both take Pairs and Vecs
//   pack_word(bits)      64 bytes of 0 and 1 as a Word
//   unpack_word(w, bits) the reverse

#include "hashing/generic/vector.inc"

#include "hashing/generic/karatsuba.inc"
#include "hashing/generic/packing.inc"

// Each of these builds on the one before.
#include "hashing/generic/basis.inc"
#include "hashing/generic/encoding.inc"
#include "hashing/generic/butterflies.inc"
#include "hashing/generic/transform.inc"

constexpr Kernels kKernels{kCosts,           pack,        unpack,          read_packed,
                           write_packed,     karatsuba,   transform_input, transform_seed,
                           transform_output, add_products};
