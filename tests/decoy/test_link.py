from tests.decoy.links import PLAIN, changed, honest_run, records
from tests.link.pair import Pair


def test_a_key_over_the_link(tmp_path):
    pair = Pair(tmp_path)
    run = pair.run([records(honest_run(PLAIN, 30_000, seed=1))], {"source": PLAIN})
    assert run.alice.blocks[0].summary.certificate == run.bob.blocks[0].summary.certificate
    assert pair.keys("alice") == pair.keys("bob") != {}


def test_both_sides_must_declare_the_same_source(tmp_path):
    other = {"options": {"source": changed(bob_z=[0.69, 0.71])}}
    run = Pair(tmp_path).run([records(honest_run(PLAIN, 3000, 1))], {"source": PLAIN}, bob=other)
    assert "source" in str(run.alice.error) and "source" in str(run.bob.error)


def test_announced_settings_spend_a_block(tmp_path):
    pair, run = Pair(tmp_path), honest_run(PLAIN, 30_000, seed=1)
    short = pair.run([records(run, slice(1000))], {"source": PLAIN})
    assert "no key even without errors" in str(short.alice.blocks[0].error)
    assert pair.spent() == [1, 1]
    longer = pair.run([records(run)], {"source": PLAIN})
    assert "already spent" in str(longer.alice.error)
