"""What ETSI GS QKD 014 asks of a key manager, with two real clients and a plain one."""

import uuid
from base64 import b64decode

import pytest
from etsi_qkd_014_client import QKD014Client
from qkdsec.client import ETSI014Client
from qkdsec.doctor import run_all

from tests.store.filled import traces

NOT_FOUND = "one or more keys specified are not found on KME"


def files(sites, name):
    return [str(sites.certificates / file) for file in (f"{name}.crt", f"{name}.key", "ca.crt")]


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):  # these outrank a session's own
        monkeypatch.delenv(name, raising=False)


def test_the_etsi_client_gets_equal_keys_both_ways(sites):
    a, b = (QKD014Client(str(sites.addresses[i]), *files(sites, n)) for i, n in enumerate("AB"))
    code, status = a.get_status("B")
    assert code == 200 and status.stored_key_count == 625
    for master, slave, names, options in [
        (a, b, "AB", {}),
        (b, a, "BA", {"number": 3, "size": 520}),
    ]:
        code, box = master.get_key(names[1], **options)
        ids = [key.key_id for key in box.keys]
        again, same = slave.get_key_with_key_IDs(names[0], ids)
        assert code == again == 200 and [k.key for k in box.keys] == [k.key for k in same.keys]
        sizes = [8 * len(b64decode(key.key)) for key in box.keys]
        assert sizes == [options.get("size", 256)] * options.get("number", 1)
        assert slave.get_key_with_key_IDs(names[0], ids)[0] == 400
    stranger = QKD014Client(str(sites.addresses[0]), *files(sites, "nobody"))
    assert stranger.get_key("B")[0] == 401


def test_qkdsec_gets_equal_keys_both_ways_and_its_doctor_passes(sites):
    a, b = (
        ETSI014Client(f"https://{address}", client_cert=(cert, key), verify=ca)
        for address, name in zip(sites.addresses, "AB", strict=True)
        for cert, key, ca in [files(sites, name)]
    )
    for master, slave, names in [(a, b, "AB"), (b, a, "BA")]:
        keys = master.get_enc_keys(names[1], number=2, size=128)
        same = slave.get_dec_keys(names[0], key_ids=[key.key_id for key in keys])
        assert [key.key for key in keys] == [key.key for key in same] and len(keys[1].key) == 16
    report = run_all(a, "B", consume_keys=False)
    assert report.passed and report.results


def test_the_status_has_the_standards_fields(sites):
    sites.a.issue("B", 5)
    assert sites.a.call("B 2/status").fields == {
        "source_KME_ID": "alice",
        "target_KME_ID": "bob",
        "master_SAE_ID": "A",
        "slave_SAE_ID": "B 2",
        "key_size": 256,
        "stored_key_count": 620,
        "max_key_count": 2**31 - 1,
        "max_key_per_request": 1024,
        "max_key_size": 65536,
        "min_key_size": 8,
        "max_SAE_ID_count": 0,
    }
    assert sites.b.call("A/status", b"").fields["stored_key_count"] == 625


def test_every_form_of_request_is_understood(sites):
    lenient = {"number": None, "extension_optional": [{"x": 1}], "extension_mandatory": [], "y": 1}
    for path, body, sizes in [
        ("", None, [32]),
        ("/", b"", [32]),
        ("", lenient, [32]),
        ("?size=8&number=2", None, [1, 1]),
        ("?number=2", {"size": 24}, [3, 3]),
        ("", {"size": 65536}, [8192]),
    ]:
        keys = sites.a.call(f"B/enc_keys{path}", body).keys
        assert list(map(len, keys.values())) == sizes
        for key_id, key in keys.items():
            assert str(uuid.UUID(key_id)) == key_id and uuid.UUID(key_id).version == 4
            assert [*sites.b.call(f"A/dec_keys?key_ID={key_id.upper()}").keys.values()] == [key]


def test_each_direction_gets_its_own_half_of_every_key_and_then_503(sites):
    materials = sites.keys.values()
    hers, his = sites.a.issue("B", 625).keys, sites.b.issue("A", 625).keys
    assert b"".join(hers.values()) == b"".join(key[: len(key) // 2] for key in materials)
    assert b"".join(his.values()) == b"".join(key[len(key) // 2 :] for key in materials)
    assert sites.b.fetch("A", hers).keys == hers and sites.a.fetch("B", his).keys == his
    assert sites.a.issue("B", size=8).code == 503
    assert not any(traces(path, materials) for path in sites.paths)


def test_a_request_for_several_keys_gets_all_or_none(sites):
    assert sites.a.issue("B", 626).code == 503 and sites.left() == 20_000
    first, second, third = keys = sites.a.issue("B", 3).keys
    assert sites.b.fetch("A", [third]).code == 200
    for ids in ([first, third], [first, first], [first, str(uuid.UUID(int=5, version=4))]):
        assert sites.b.fetch("A", ids).fields["message"] == NOT_FOUND
    assert [*sites.b.fetch("A", [second, first]).keys.values()] == [keys[second], keys[first]]


def test_only_the_named_slave_gets_a_key(sites):
    keys = sites.a.issue("B 2").keys
    assert sites.b.fetch("A", keys).code == 401
    assert sites.client("nobody", 1).fetch("A", keys).code == 401
    assert sites.client("A", 1).fetch("A", keys).code == 401
    assert sites.a.fetch("B 2", keys).code == 400
    named = sites.client("B 2")
    assert named.fetch("A2", keys).code == 400
    assert named.fetch("A", keys).keys == keys and named.fetch("A", keys).code == 400


def test_bad_requests_are_named_and_cost_no_key(sites):
    unsupported = "not all extension_mandatory parameters are supported"
    for path, body, cause in [
        ("B/enc_keys?size=12", None, "size shall be a multiple of 8"),
        ("B/enc_keys", {"extension_mandatory": [{"route": "direct"}]}, unsupported),
        ("B/enc_keys", {"extension_mandatory": {"route": "direct"}}, unsupported),
        ("B/enc_keys", {"additional_slave_SAE_IDs": ["B 2"]}, "max_SAE_ID_count"),
        *((f"B/enc_keys?size={n}", None, "size") for n in (0, -8, 65544, "", "x", "9" * 5000)),
        *((f"B/enc_keys?number={n}", None, "number") for n in (0, -1, 1025, 1.5, "1&number=2")),
        *(("B/enc_keys", {"number": n}, "number") for n in (True, "1", 1e400, 10**30, [1])),
        *(("B/enc_keys", body, "body") for body in (b"{", b"[]", b"\xff", b"[" * 100_000)),
        ("B/dec_keys", None, "key_ID"),
        ("B/dec_keys?key_ID=abc", None, "not a UUID"),
        *(("B/dec_keys", {"key_IDs": ids}, "key_ID") for ids in ([], [{}], ["x"], 1)),
        ("B/dec_keys", {"key_IDs": [{"key_ID": str(uuid.UUID(int=1))}] * 1025}, "1024"),
        *((f"{name}/enc_keys", None, "not an SAE of the peer") for name in ("A", "C", " ")),
        *((path, None, "use GET or POST") for path in ("", "/status", "B/keys", "B/status/x")),
    ]:
        refused = sites.a.call(path, body)
        assert refused.code == 400 and cause in refused.fields["message"], (path, refused.text)
    assert sites.a.call("B/enc_keys", method="DELETE").code == 400
    sites.a.connection.request("HEAD", "/api/v1/keys/B/enc_keys")
    assert sites.a.connection.getresponse().status == 400 and sites.left() == 20_000
