import json
import socket
from contextlib import ExitStack, closing, suppress

import pytest

from degarble.feeds.angles import read_angles
from degarble.feeds.logs import LogReader, log_format_of
from degarble.feeds.server import MOST_CLIENTS, FeedServer
from degarble.output import _encode
from dsp._batch import batch_of
from dsp.errors import DegarbleError
from running import wait_for
from support import SQUITTER, heard, payloads


@pytest.fixture
def server():
    with closing(FeedServer("127.0.0.1", mode_ac=False)) as server:
        server.listen("beast", 0)
        server.start()
        yield server


@pytest.fixture
def connect(server):
    with ExitStack() as stack:
        address = ("127.0.0.1", server.ports["beast"])
        yield lambda: stack.enter_context(socket.create_connection(address, 10))


def test_a_stuck_client_is_cut_off_and_the_others_lose_nothing(server, connect):
    _stuck, sound = connect(), connect()
    wait_for(lambda: server.client_count == 2)
    with sound.makefile("rb") as received:
        for n in range(200):
            server.publish("beast", lambda _, n=n: bytes([n]) * 50_000)
            assert received.read(50_000) == bytes([n]) * 50_000
    assert server.cut_off == {"too slow": 1}


def test_clients_are_capped(server, connect):
    for _ in range(MOST_CLIENTS):
        connect()
    wait_for(lambda: server.client_count == MOST_CLIENTS)
    assert connect().recv(1) == b""
    assert server.cut_off == {"too many clients": 1}


def test_input_is_capped(server, connect):
    with suppress(ConnectionError):
        connect().sendall(bytes(100_000))
    assert wait_for(lambda: server.cut_off) == {"sent too much": 1}


def test_a_beast_client_turns_mode_ac_on_and_off(server, connect):
    client = connect()
    wait_for(lambda: server.client_count)

    def gets(expected):
        server.publish("beast", lambda mode_ac: b"y" if mode_ac else b"n")
        return client.recv(1) == expected

    assert gets(b"n")
    for command, expected in ((b"\x1a1J", b"y"), (b"\x1a1j", b"n")):
        client.sendall(command)
        wait_for(lambda expected=expected: gets(expected))


@pytest.mark.parametrize("log_format", ["beast", "avr", "jsonl"])
@pytest.mark.parametrize("piece_bytes", [1, 7, 10_000])
def test_logs_read_back_however_they_are_cut(log_format, piece_bytes, sky):
    replies = heard(sky.emissions)
    extra = (None, b"") if log_format == "jsonl" else ()
    data = getattr(_encode, log_format)(batch_of(replies), *extra)
    assert log_format_of(data) == log_format
    reader = LogReader(log_format, "log")
    pieces = [data[n : n + piece_bytes] for n in range(0, len(data), piece_bytes)]
    read = [reply for piece in pieces for reply in reader.feed(piece)] + reader.flush()
    assert payloads(read) == sky.payloads
    assert [each.t - read[0].t for each in read] == pytest.approx(
        [each.t - replies[0].t for each in replies], abs=1e-7
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_log_saved_on_windows_reads(encoding):
    data = f"*{SQUITTER.hex()};\r\n".encode(encoding)
    reader = LogReader(log_format_of(data), "log")
    assert payloads(reader.feed(data) + reader.flush()) == [SQUITTER.hex().upper()]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_other_text_saved_on_windows_is_not_taken_for_samples(encoding, cli, tmp_path):
    (tmp_path / "log").write_text("MSG,8,1,1,400159,1\n" * 100, encoding)
    assert "text with no replies" in cli("track", tmp_path / "log")[2]


def avr_at(*seconds):
    return "".join(f"@{round(12e6 * t):012X}{SQUITTER.hex()};\n" for t in seconds).encode()


@pytest.mark.parametrize(
    ("clock_s", "expected_s"),
    [
        ((50, 51, 1500, 52), [0, 1, 2]),
        ((50, 51, 3, 52), [0, 1, 2]),
        ((50, 51, 1500, 1501, 1600), [0, 1, 1450, 1451, 1550]),
        ((50, 51, 3, 4), [0, 1, 1, 2]),
    ],
    ids=["stray ahead", "stray behind", "silences", "restart"],
)
def test_a_clock_that_jumps(clock_s, expected_s):
    reader = LogReader("avr", "log")
    assert [each.t for each in reader.feed(avr_at(*clock_s)) + reader.flush()] == expected_s


@pytest.mark.parametrize("clock_s", [49, 3600])
def test_a_feed_that_comes_back_keeps_to_the_time_of_arrival(clock_s):
    reader = LogReader("avr", "feed")
    reader.feed(avr_at(50), 1)
    reader.restart()
    assert [each.t for each in reader.feed(avr_at(clock_s), 3)] == [3]


def read_whole(data):
    reader = LogReader(log_format_of(data), "log")
    return reader.feed(data) + reader.flush(), reader.refused


def test_avr_with_no_line_ends_is_read_and_a_cut_entry_is_counted():
    data = avr_at(*range(1, 201)).replace(b"\n", b"") + avr_at(201)[:20]
    reader = LogReader("avr", "log")
    replies = reader.feed(data[:6000]) + reader.feed(data[6000:]) + reader.flush()
    assert (len(replies), reader.refused) == (200, 1)


def record_at(t, **changes):
    record = {"t": t, "kind": "mode_s", "hex": SQUITTER.hex(), "df": 17, "address": "4ca7b5"}
    return json.dumps(record | {"low_confidence": "00" * 14} | changes).encode() + b"\n"


def test_joined_logs_follow_each_other():
    replies, _ = read_whole(b"".join(map(record_at, [0, 100, 1, 3, 2.5])))
    assert [each.t for each in replies] == [0, 100, 100, 102, 101.5]


def test_a_log_that_was_edited():
    data = b"# The roof\n" + record_at("1.5", df=17.0) + record_at(2, address="4CA7B6")
    [reply], refused = read_whole(data + record_at(3, hex="8d" + "0" * 26, address="000000"))
    assert (reply.t, reply.address, refused) == (1.5, "4CA7B5", 3)


def test_a_later_version_is_named_though_its_fields_differ():
    with pytest.raises(DegarbleError, match="version 2"):
        read_whole(b'{"kind":"mode_s","v":2}\n')


@pytest.mark.parametrize(
    "text",
    [
        "Turntable run 3\n\nT,Azimuth (deg),note\n0,3.5,start\n# Paused\n1200,\N{MINUS SIGN}3°\n",
        "sep=;\n;t;azimuth_deg\n;0;3,5\n;1200,0;-3\n",
        't,azimuth_deg\n0,"3,5"\n1200,-3,\n',
    ],
)
def test_angles_as_people_save_them(text, tmp_path):
    (tmp_path / "a.csv").write_bytes(text.encode())
    known = read_angles(str(tmp_path / "a.csv"))
    assert (list(known.times), list(known.angles_deg)) == ([0, 1200], [3.5, -3])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("t,azimuth_deg\n0,3,5\n1,-3,5\n", "line 2 .* comma in a number"),
        ('t,azimuth_deg\n0,3.5\n"1,200",-3\n', "line 3 .* commas and points"),
        ("t,azimuth_deg\n0,3\n1,n/a\n", "line 3 .* 'n/a' for azimuth_deg"),
        ("t,azimuth_deg\n0,3\n#REF!,0\n1,-3\n", "line 3 .* '#REF!' for t"),
        ("time,angle\n0,3\n1,-3\n", "no heading"),
    ],
)
def test_angles_that_could_be_misread_are_refused(text, complaint, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(DegarbleError, match=complaint):
        read_angles(str(tmp_path / "a.csv"))
