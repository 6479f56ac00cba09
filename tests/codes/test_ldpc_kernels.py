"""The native LDPC kernels, against an explicit matrix and floating-point belief propagation."""

import numpy as np
import pytest

from leftover import _native
from leftover._native.ldpc import Decoder, Graph, Interleaver

pytestmark = pytest.mark.native

ROWS, COLUMNS = 20, 80
LENGTH = 32 * COLUMNS
DEGREES = {2: 17, 3: 43, 8: 14, 20: 6}
LLR_STEP = np.log(2) / 8
PRIOR = 38


def pack(bits):
    return np.packbits(bits, bitorder="little").view("<u4")


def unpack(words):
    return np.unpackbits(words.view(np.uint8), bitorder="little")


@pytest.fixture(scope="module")
def graph():
    return Graph(ROWS, [DEGREES.get(degree, 0) for degree in range(21)])


@pytest.fixture(scope="module")
def matrix(graph):
    units = np.eye(LENGTH, dtype=np.uint8)
    return np.array([graph.syndrome(pack(unit), 64 * ROWS) for unit in units]).T


def error_pattern(count, length=LENGTH):
    errors = np.zeros(LENGTH, np.uint8)
    errors[np.random.default_rng(count).choice(length, count, replace=False)] = 1
    return errors


def split_checks(matrix, syndrome):
    """The checks, as (positions, parity), with each one whose half is known cut in two."""
    whole = 32 * ROWS
    halves = {}
    for extra in range(whole, len(syndrome)):
        (parent,) = np.flatnonzero(matrix[:whole, matrix[extra] == 1].all(axis=1))
        halves[parent] = extra
    for check in range(whole):
        if check in halves:
            half = halves[check]
            yield np.flatnonzero(matrix[half]), syndrome[half]
            yield np.flatnonzero(matrix[check] ^ matrix[half]), syndrome[check] ^ syndrome[half]
        else:
            yield np.flatnonzero(matrix[check]), syndrome[check]


def sum_product(checks, iterations):
    beliefs = np.full(LENGTH, PRIOR * LLR_STEP)
    messages = [0] * len(checks)
    for _ in range(iterations):
        for i, (positions, parity) in enumerate(checks):
            inputs = beliefs[positions] - messages[i]
            factors = np.where(np.eye(len(inputs)), 1, np.tanh(inputs / 2))
            product = (-1.0) ** parity * factors.prod(axis=1)
            messages[i] = 2 * np.arctanh(np.clip(product, -0.99997, 0.99997))
            beliefs[positions] = inputs + messages[i]
    return beliefs


def run(graph, syndrome, iterations, length=LENGTH):
    decoder = Decoder(graph, length, syndrome, PRIOR)
    return decoder, [decoder.iterate() for _ in range(iterations)]


def test_syndrome_is_the_matrix_product(graph, matrix):
    bits = error_pattern(1200)
    assert np.array_equal(graph.syndrome(pack(bits), 1001), (matrix @ bits % 2)[:1001])


def test_the_matrix_has_the_degrees_asked_for(matrix):
    checks = matrix[: 32 * ROWS]
    degrees, counts = np.unique(checks.sum(axis=0), return_counts=True)
    assert dict(zip(degrees, counts // 32, strict=True)) == DEGREES
    assert np.ptp(checks.sum(axis=1)) <= 3


def test_light_columns_form_no_4_cycle(matrix):
    checks = matrix[: 32 * ROWS]
    light = checks[:, checks.sum(axis=0) <= 3].astype(np.float32)
    assert np.triu(light @ light.T, 1).max() == 1


@pytest.mark.parametrize("count", [32 * ROWS, 32 * ROWS + 75, 64 * ROWS])
def test_decoder_follows_exact_sum_product(simd_level, graph, matrix, count):
    errors = error_pattern(75)
    syndrome = graph.syndrome(pack(errors), count)
    exact = sum_product(list(split_checks(matrix, syndrome)), 2)
    decoder, _ = run(graph, syndrome, 2)
    deviation = decoder.beliefs() * LLR_STEP - exact
    assert np.sqrt(np.mean(deviation**2)) < 0.05 * np.sqrt(np.mean(exact**2))
    decoder, progress = run(graph, syndrome, 30)
    assert np.array_equal(unpack(decoder.errors()), errors)
    assert progress[0][0] > progress[-1][0] == 0


@pytest.mark.parametrize("errors", [0, 85, 120, 1000])
def test_simd_levels_agree_to_the_bit(simd_level, graph, errors):
    syndrome = graph.syndrome(pack(error_pattern(errors, LENGTH - 9)), 32 * ROWS + 45)
    decoder, progress = run(graph, syndrome, 25, LENGTH - 9)
    _native.set_simd_level("portable")
    portable, portable_progress = run(graph, syndrome, 25, LENGTH - 9)
    assert progress == portable_progress
    assert np.array_equal(decoder.beliefs(), portable.beliefs())


@pytest.mark.parametrize("count", [32 * ROWS, 32 * ROWS + 75])
def test_pruning_saves_edges_and_changes_no_decision(simd_level, graph, count):
    errors = error_pattern(75)
    decoder = Decoder(graph, LENGTH, graph.syndrome(pack(errors), count), PRIOR)
    for _ in range(30):
        unsatisfied, _ = decoder.iterate()
        decoder.prune(254)
    assert decoder.edge_count < graph.edge_count / 2
    assert unsatisfied == 0
    assert np.array_equal(unpack(decoder.errors()), errors)


def test_an_extended_decoder_equals_one_built_for_the_longer_syndrome(graph):
    syndrome = graph.syndrome(pack(error_pattern(75)), 32 * (ROWS + 7))
    decoder = Decoder(graph, LENGTH, syndrome[: 32 * (ROWS + 2)], PRIOR - 5)
    decoder.extend(graph, syndrome[32 * (ROWS + 2) :], PRIOR)
    decoder.iterate(), decoder.iterate()
    assert np.array_equal(decoder.beliefs(), run(graph, syndrome, 2)[0].beliefs())


def test_rows_are_split_rightly_after_their_columns_were_pruned(graph):
    errors = error_pattern(75)
    syndrome = graph.syndrome(pack(errors), 64 * ROWS)
    decoder, _ = run(graph, syndrome[: 32 * ROWS], 0)
    while decoder.edge_count > 0.7 * graph.edge_count:
        decoder.iterate(), decoder.prune(254)
    decoder.extend(graph, syndrome[32 * ROWS :], PRIOR)
    assert [decoder.iterate() for _ in range(10)][-1][0] == 0
    assert np.array_equal(unpack(decoder.errors()), errors)


@pytest.mark.parametrize("seed", range(6))
def test_splitting_and_pruning_may_alternate(seed):
    # The probes make halves of very unequal sizes.
    graph = Graph(ROWS, [DEGREES.get(degree, 0) for degree in range(21)], [17, 2, 9])
    rng, errors, rows = np.random.default_rng(seed), error_pattern(75), ROWS
    syndrome = graph.syndrome(pack(errors), 64 * ROWS)
    decoder = Decoder(graph, LENGTH, syndrome[: 32 * rows], PRIOR)
    for _ in range(30):
        more = min(rng.integers(3), 2 * ROWS - rows)
        decoder.extend(graph, syndrome[32 * rows : 32 * (rows + more)], PRIOR)
        rows += more
        unsatisfied, _ = decoder.iterate()
        decoder.prune(254)
    assert unsatisfied == 0 and decoder.edge_count < graph.edge_count / 2
    assert np.array_equal(unpack(decoder.errors()), errors)


def test_doubtful_bits_are_the_weakest_and_pinning_them_rescues_a_frame(graph):
    errors = error_pattern(115)
    decoder, progress = run(graph, graph.syndrome(pack(errors), 32 * ROWS), 30)
    sizes = np.abs(decoder.beliefs())
    assert progress[-1][0] > 0
    assert np.array_equal(decoder.doubtful(20, 9), np.argsort(sizes, kind="stable")[:9])
    assert np.array_equal(np.sort(decoder.doubtful(5, LENGTH)), np.flatnonzero(sizes < 5))
    for _ in range(40):
        places = decoder.doubtful(20, 5)
        decoder.pin(places, errors[places]), decoder.iterate()
    assert np.array_equal(unpack(decoder.errors()), errors)


def test_probes_that_fit_are_part_of_the_syndrome(graph):
    sizes = [5, 40, 7, 7]
    adopting = Graph(ROWS, [DEGREES.get(degree, 0) for degree in range(21)], sizes)
    words = pack(error_pattern(1200))
    probes = np.bitwise_xor.reduceat(words, np.cumsum([0, *sizes]))
    assert adopting.adopted == [0, 2, 3] and adopting.edge_count == graph.edge_count
    halves = adopting.syndrome(words, 32 * (ROWS + 3), 32 * ROWS)
    assert np.array_equal(pack(halves), probes[adopting.adopted])


def test_a_halved_graph_has_the_halves_as_its_rows(graph):
    words = pack(error_pattern(1200))
    wholes, heads = pack(graph.syndrome(words, 64 * ROWS)).reshape(2, ROWS)
    finer = pack(graph.halved().syndrome(words, 64 * ROWS)).reshape(ROWS, 2)
    assert np.array_equal(finer[graph.split_order, 0], heads)
    assert np.array_equal(finer[:, 0] ^ finer[:, 1], wholes)


def test_padding_is_never_blamed(simd_level, graph):
    errors = np.zeros(LENGTH, np.uint8)
    errors[-3] = 1
    decoder, _ = run(graph, graph.syndrome(pack(errors), 32 * ROWS), 10, LENGTH - 9)
    assert not unpack(decoder.errors())[-9:].any()


@pytest.mark.parametrize(("length", "frames"), [(1, 1), (100, 1), (97, 3), (200, 7)])
def test_interleaver_is_a_bijection_that_flip_inverts(length, frames):
    interleaver = Interleaver(length, frames)
    places = set()
    for unit in np.eye(length, dtype=np.uint8):
        gathered = [interleaver.gather(unit, frame) for frame in range(frames)]
        ((frame, place),) = np.argwhere([unpack(words) for words in gathered])
        assert place < interleaver.frame_length(frame)
        places.add((frame, place))
        interleaver.flip(unit, frame, gathered[frame])
        assert not unit.any()
    assert len(places) == length


def zeros(count, dtype=np.uint8):
    return np.zeros(count, dtype)


@pytest.mark.parametrize(
    "call",
    [
        lambda _: Graph(1, [0, 0, 0, 5]),
        lambda _: Graph(2**31, [0, 0, 0, 5]),
        lambda _: Graph(8, []),
        lambda _: Graph(8, [0, 1]),
        lambda _: Graph(8, [0, 0, 8]),
        lambda _: Graph(8, [0] * 9 + [1]),
        lambda _: Graph(8, [0, 0, 0, 2**32 - 1, 2]),
        lambda graph: graph.syndrome(zeros(COLUMNS - 1, np.uint32), 1),
        lambda graph: graph.syndrome(zeros(COLUMNS, np.uint32), 64 * ROWS + 1),
        lambda graph: Decoder(graph, LENGTH + 1, zeros(32 * ROWS), PRIOR),
        lambda graph: Decoder(graph, LENGTH, zeros(32 * ROWS - 1), PRIOR),
        lambda graph: Decoder(graph, LENGTH, zeros(64 * ROWS + 1), PRIOR),
        lambda graph: Decoder(graph, LENGTH, zeros(32 * ROWS), 128),
        lambda graph: graph.syndrome(zeros(COLUMNS, np.uint32), 1, 2),
        lambda graph: run(graph, zeros(32 * ROWS), 0)[0].extend(graph, zeros(31), PRIOR),
        lambda graph: run(graph, zeros(32 * ROWS + 1), 0)[0].extend(graph, zeros(32), PRIOR),
        lambda graph: run(graph, zeros(64 * ROWS), 0)[0].extend(graph, zeros(32), PRIOR),
        lambda graph: run(graph, zeros(32 * ROWS), 0)[0].extend(graph.halved(), zeros(32), PRIOR),
        lambda graph: run(graph, zeros(32 * ROWS), 0)[0].pin(np.uint32([LENGTH]), zeros(1)),
        lambda graph: run(graph, zeros(32 * ROWS), 0)[0].pin(np.uint32([0]), zeros(2)),
        lambda _: Interleaver(10, 0),
        lambda _: Interleaver(10, 11),
        lambda _: Interleaver(2**40, 2),
        lambda _: Interleaver(10, 2).gather(zeros(9), 0),
        lambda _: Interleaver(10, 2).gather(zeros(10), 2),
        lambda _: Interleaver(10, 2).flip(zeros(11), 0, zeros(1, np.uint32)),
        lambda _: Interleaver(10, 2).flip(zeros(10), 0, zeros(2, np.uint32)),
    ],
)
def test_unusable_sizes_are_refused(graph, call):
    with pytest.raises(ValueError):
        call(graph)
