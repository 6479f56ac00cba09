"""The polar transform and list decoder as a textbook has them: bit by bit, in floating point."""

import numpy as np

REVERSED = np.array([int(f"{i:05b}"[::-1], 2) for i in range(32)])
KERNEL = np.array([[1, 0], [1, 1]])


def kronecker(size):
    return np.ones((1, 1), int) if size == 1 else np.kron(KERNEL, kronecker(size // 2))


def padded_size(length):
    return max(32, 1 << (length - 1).bit_length())


def next_hash(hashes, blocks):
    """Both are rows of 32 bits; the hash works on them in bit-reversed order."""
    state = (np.roll(hashes[:, REVERSED], 7, axis=1) ^ blocks[:, REVERSED]).copy()
    for _ in range(2):
        state[:, 13:] ^= state[:, :-13].copy()
        state[:, :-17] ^= state[:, 17:].copy()
        state[:, 5:] ^= state[:, :-5].copy()
    return state[:, REVERSED]


def transform(strings):
    """Transforms each row."""
    count, length = strings.shape
    size = padded_size(length)
    blocks = np.pad(strings.astype(int), ((0, 0), (0, size - length))).reshape(count, -1, 32)
    blocks = np.einsum("sbi,bc->sci", blocks, kronecker(size // 32)) % 2
    hashes, out = np.zeros((count, 32), int), []
    for index in range(size // 32):
        whole = 32 * (index + 1) <= length
        out.append((blocks[:, index] ^ hashes * whole) @ kronecker(32) % 2)
        hashes = next_hash(hashes, blocks[:, index])
    return np.hstack(out)[:, :length]


def list_decode(transformed, ratio, list_size):
    """The final list, for entries of 0, 1 or 2 (unknown) and a likelihood ratio in nats."""
    length = len(transformed)
    size = padded_size(length)
    wanted = np.pad(transformed, (0, size - length))
    costs, hashes = np.zeros(1), np.zeros((1, 32), int)

    def leaf(ratios, position):
        nonlocal costs
        values = [0, 1] if wanted[position] == 2 else [int(wanted[position])]
        extended = np.hstack([costs + np.logaddexp(0, (2 * v - 1) * ratios[:, 0]) for v in values])
        best = np.argsort(extended, kind="stable")[:list_size]
        choice, origins = np.divmod(best, len(costs))
        costs = extended[best]
        return np.array(values)[choice, None], origins

    def split(ratios, first):
        a, b = np.hsplit(ratios, 2)
        left, moved = node(np.logaddexp(0, a + b) - np.logaddexp(a, b), first)
        right, origins = node(b[moved] + (1 - 2 * left) * a[moved], first + a.shape[1])
        return np.hstack([left[origins] ^ right, right]), moved[origins]

    def node(ratios, first):
        nonlocal hashes
        if ratios.shape[1] != 32:
            return (leaf if ratios.shape[1] == 1 else split)(ratios, first)
        added = hashes * (first + 32 <= length)
        bits, origins = split(ratios * (1 - 2 * added), first)
        bits = bits ^ added[origins]
        hashes = next_hash(hashes[origins], bits)
        return bits, origins

    return node(np.where(np.arange(size) < length, ratio, 1e4)[None], 0)[0][:, :length]
